"""The three tables, streamed from the pages' records."""

import hashlib
import os
from contextlib import ExitStack

import pyarrow as pa

from deslant_core.errors import DeslantError
from deslant_core.formats import TABLES, columnar, parquet, replacing

from ..cache import read_table, records
from ..workspace import Workspace

#: Pages to a row group, and so the most that are held in memory.
_GROUP = 64


def write_tables(workspace: Workspace, page_ids: list[str]) -> None:
    """Tables that are whole, and were made of these very records, are left as they are."""
    seal = workspace.cache / "tables.parquet"
    old = read_table(seal)
    if not old or old.to_pydict() != _seal(workspace, page_ids):
        _write(workspace, page_ids)
        workspace.write(seal, parquet.to_bytes(pa.table(_seal(workspace, page_ids))))


def _seal(workspace: Workspace, page_ids: list[str]) -> dict[str, list[str]]:
    """A hash of the tables' bytes and of the records' sizes and times; empty if a file is missing."""
    found = hashlib.sha256()
    try:
        for page_id in page_ids:
            status = records.record_path(workspace, page_id).stat()
            found.update(f"{page_id} {status.st_size} {status.st_mtime_ns}".encode())
        for name in TABLES:
            with (workspace.out / f"{name}.parquet").open("rb") as file:
                found.update(hashlib.file_digest(file, "sha256").digest())
    except OSError:
        return {}
    return {"sha256": [found.hexdigest()]}


def _write(workspace: Workspace, page_ids: list[str]) -> None:
    """All three are complete before the first takes the place of an old one."""
    with ExitStack() as renames, ExitStack() as files:
        writers = {}
        for name, row in TABLES.items():
            stream = files.enter_context(renames.enter_context(replacing(workspace.out / f"{name}.parquet")).open("wb"))
            files.callback(os.fsync, stream.fileno())
            files.callback(stream.flush)
            writers[name] = files.enter_context(parquet.writer(stream, columnar.to_table(row, []).schema))
        for start in range(0, len(page_ids), _GROUP):
            group = pa.concat_tables([_record(workspace, page_id) for page_id in page_ids[start : start + _GROUP]])
            for name, writer in writers.items():
                rows = pa.Table.from_struct_array(group[name].combine_chunks().flatten())
                if len(rows):
                    writer.write_table(rows.cast(writer.schema))


def check_writable(workspace: Workspace) -> None:
    """Refuse to replace the tables of a later release."""
    try:
        parquet.open_file(workspace.out / "pages.parquet").close()
    except parquet.NewerFormatError:
        raise
    except DeslantError:
        pass  # missing or damaged tables are simply written


def _record(workspace: Workspace, page_id: str) -> pa.Table:
    record = records.load(workspace, page_id)
    if record is None:
        raise DeslantError(f"{records.record_path(workspace, page_id)} vanished during the run; run again")
    return record
