"""The hashes of given layouts, which spare a sweep from opening unchanged ones."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from deslant_core.errors import LayoutError
from deslant_core.formats import layout_bytes, parquet

from ..jobs import stamp_of
from ..workspace import Workspace
from .entries import digest, read_table


class LayoutHashes:
    """They are saved however its block ends. One that runs to its end forgets those that it did not ask for."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._file = workspace, workspace.cache / "layouts.parquet"
        table = read_table(self._file)
        self._known = {} if table is None else dict(zip(*table.to_pydict().values(), strict=True))
        self._asked: dict[str, str] = {}

    def __enter__(self) -> "LayoutHashes":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        kept = self._known | self._asked if error else self._asked
        if kept != self._known:
            table = pa.table({"stamp": list(kept), "sha256": list(kept.values())})
            self._workspace.write(self._file, parquet.to_bytes(table))

    def of(self, paths: Iterable[Path]) -> dict[Path, str]:
        """One that cannot be read is "unreadable": its page's own read fails on it, and says why."""
        hashes = dict.fromkeys(paths, "unreadable")
        for path in hashes:
            with suppress(OSError, LayoutError):
                stamp = digest(os.fspath(path), _stamp(path))
                own = self._known.get(stamp) or hashlib.sha256(layout_bytes(path)).hexdigest()
                hashes[path] = self._asked[stamp] = own
        return hashes


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        return stamp_of(path)
    except NotADirectoryError:  # a member has that of its ZIP
        return _stamp(path.parent)
