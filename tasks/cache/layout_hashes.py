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


def hash_layouts(workspace: Workspace, paths: Iterable[Path]) -> dict[Path, str]:
    """One that cannot be read is "unreadable": its page's own read fails on it, and says why."""
    file = workspace.cache / "layouts.parquet"
    table = read_table(file)
    known = {} if table is None else dict(zip(*table.to_pydict().values(), strict=True))
    hashes, now = dict.fromkeys(paths, "unreadable"), {}
    for path in hashes:
        with suppress(OSError, LayoutError):
            stamp = digest(os.fspath(path), _stamp(path))
            hashes[path] = now[stamp] = known.get(stamp) or hashlib.sha256(layout_bytes(path)).hexdigest()
    if now and now != known:
        workspace.write(file, parquet.to_bytes(pa.table({"stamp": list(now), "sha256": list(now.values())})))
    return hashes


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        return stamp_of(path)
    except NotADirectoryError:  # a member has that of its ZIP
        return _stamp(path.parent)
