"""One record for each page: its rows, and what they were made from. The tables are built of these."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from deslant_core.formats import LineRow, PageRow, WordRow, columnar, parquet

from ..workspace import Workspace, preview_paths


@dataclass(frozen=True)
class Record:
    """`key` is the write stage's; it is empty for a failure that is worth another try."""

    key: str
    pages: tuple[PageRow, ...]
    lines: tuple[LineRow, ...] = ()
    words: tuple[WordRow, ...] = ()
    files: tuple[str, ...] = ()
    sizes: tuple[int, ...] = ()
    entries: tuple[str, ...] = ()  # keys of the cached stage results behind it


SCHEMA = columnar.to_table(Record, []).schema


def record_path(workspace: Workspace, page_id: str) -> Path:
    """Where a page's record is kept."""
    return workspace.cache / "write" / f"{page_id}.parquet"


def store(workspace: Workspace, record: Record) -> None:
    """Write a record. It comes after the files that it lists, and so vouches for them."""
    workspace.write(record_path(workspace, record.pages[0].page_id), parquet.rows_to_bytes(Record, [record]))


def load(workspace: Workspace, page_id: str) -> pa.Table | None:
    """A record as a table of one row; None if it is missing or damaged, or has another release's columns."""
    table = parquet.read_table(record_path(workspace, page_id))
    return table if table is not None and len(table) == 1 and table.schema.equals(SCHEMA) else None


def is_current(workspace: Workspace, page_id: str, key: str) -> bool:
    """Whether the page was done with this key, and all its files are still there."""
    table = load(workspace, page_id)
    return table is not None and standing_key(workspace, table) == key


def standing_key(workspace: Workspace, record: pa.Table) -> str:
    """A record's key if all its files are still there, or else an empty one."""
    try:
        sizes = [os.path.getsize(f"{workspace.out}/{name}") for name in record["files"][0].as_py()]
        return record["key"][0].as_py() if sizes == record["sizes"][0].as_py() else ""
    except parquet.DAMAGED:
        return ""


def footprint(workspace: Workspace, page_id: str) -> str:
    """A hash of the sizes of a page's files, and of its record's time. It costs a `stat` for each, and opens none."""
    out, found = os.fspath(workspace.out), list[object]()
    names = f"pages/{page_id}.png", f"pages/{page_id}.xml", f"given/{page_id}.xml"
    for name in (*names, *preview_paths(page_id).values()):
        with suppress(OSError):
            found.append((name, os.stat(f"{out}/{name}").st_size))
    with suppress(OSError):
        status = os.stat(f"{out}/cache/write/{page_id}.parquet")
        found.append((status.st_size, status.st_mtime_ns))
    with suppress(OSError), os.scandir(f"{out}/lines/{page_id}") as lines:
        found += sorted((line.name, line.stat().st_size) for line in lines)
    return hashlib.sha256(repr(found).encode()).hexdigest()[:16]
