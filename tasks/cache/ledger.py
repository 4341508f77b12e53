"""What the tables were made of. It spares a sweep from reading the record of a page whose files are as they were."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa

from deslant_core.formats import TABLES, Seal, parquet
from deslant_core.version import __version__

from ..workspace import Workspace, preview_paths
from .entries import DAMAGED, digest, read_table

#: For each page id, in the tables' order: the key of its record, and the `footprint` of its files.
Entries = dict[str, tuple[str, str]]
#: For each group of pages, in order and by a key: its row group in each table where it has rows.
Groups = dict[str, dict[str, Seal]]
#: Of the ledger's own layout. One of another is passed over.
_VERSION = 2


def load(workspace: Workspace) -> tuple[Entries, Groups]:
    """Both are empty if a table has changed since they were stored."""
    table = read_table(_path(workspace))
    if table is None or table.schema.metadata.get(b"tables") != _stamp(workspace):
        return {}, {}
    try:
        ids, keys, prints = table.to_pydict().values()
        stored = json.loads(table.schema.metadata[b"groups"])
        groups = {key: {name: Seal(*seal) for name, seal in seals.items()} for key, seals in stored.items()}
    except DAMAGED:  # no checksum covers the metadata
        return {}, {}
    return dict(zip(ids, zip(keys, prints, strict=True), strict=True)), groups


def store(workspace: Workspace, entries: Entries, groups: Groups) -> None:
    """Vouch for the tables as they are now."""
    columns = list(entries), [key for key, _ in entries.values()], [own for _, own in entries.values()]
    facts = {"tables": _stamp(workspace), "groups": json.dumps(groups)}
    workspace.write(
        _path(workspace), parquet.to_bytes(pa.table(columns, ["page_id", "key", "footprint"], metadata=facts))
    )


def forget(workspace: Workspace) -> None:
    """The next sweep reads every record."""
    _path(workspace).unlink(missing_ok=True)


def footprint(workspace: Workspace, page_id: str) -> str:
    """A hash of the sizes of a page's files, and of its record's time. It costs a `stat` for each."""
    out = os.fspath(workspace.out)
    names = f"pages/{page_id}.png", f"pages/{page_id}.xml", f"given/{page_id}.xml", *preview_paths(page_id).values()
    found: list[object] = [status and status.st_size for status in _statuses(out, names)]
    found += [s and (s.st_size, s.st_mtime_ns) for s in _statuses(out, [f"cache/write/{page_id}.parquet"])]
    try:
        with os.scandir(f"{out}/lines/{page_id}") as lines:
            found += sorted([f"{line.name} {line.stat().st_size}" for line in lines])
    except OSError:
        pass
    return hashlib.sha256(repr(found).encode()).hexdigest()[:16]


def _statuses(out: str, names: Iterable[str]) -> Iterable[os.stat_result | None]:
    for name in names:
        try:
            yield os.stat(f"{out}/{name}")
        except OSError:
            yield None


def _stamp(workspace: Workspace) -> bytes:
    tables = _statuses(os.fspath(workspace.out), (f"{name}.parquet" for name in TABLES))
    return digest(_VERSION, __version__, [own and (own.st_size, own.st_mtime_ns) for own in tables]).encode()


def _path(workspace: Workspace) -> Path:
    return workspace.cache / "tables.parquet"
