"""The three tables, streamed from the pages' records."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice

import pyarrow as pa

from deslant_core.errors import DeslantError
from deslant_core.formats import TABLES, PageRow, columnar, parquet, replacing

from ..cache import read_table, records
from ..workspace import Workspace
from .review import needs_review, with_concerns

#: Pages to a row group, and so the most that are held in memory.
_GROUP = 64


def write_tables(workspace: Workspace, page_ids: list[str], accepted: dict[str, str]) -> None:
    """Tables that are whole, and were made of these very records, are left as they are.

    `accepted` gives, for the pages that a reviewer accepted, "yes" or the start of the accepted scan's hash.
    """
    seal = workspace.cache / "tables.parquet"
    old = read_table(seal)
    if not old or old.to_pydict() != _seal(workspace, page_ids, accepted):
        _write(workspace, page_ids, accepted)
        workspace.write(seal, parquet.to_bytes(pa.table(_seal(workspace, page_ids, accepted))))


def _seal(workspace: Workspace, page_ids: list[str], accepted: dict[str, str]) -> dict[str, list[str]]:
    """A hash of the tables' bytes and of the records' sizes and times; empty if a file is missing."""
    found = hashlib.sha256(repr(sorted(accepted.items())).encode())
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


def _write(workspace: Workspace, page_ids: list[str], accepted: dict[str, str]) -> None:
    """All three are complete before the first takes the place of an old one."""
    with ExitStack() as renames, ExitStack() as files:
        writers = {}
        for name, row in TABLES.items():
            stream = files.enter_context(renames.enter_context(replacing(workspace.out / f"{name}.parquet")).open("wb"))
            files.callback(os.fsync, stream.fileno())
            files.callback(stream.flush)
            writers[name] = files.enter_context(parquet.writer(stream, columnar.to_table(row, []).schema))

        def pages() -> Iterator[PageRow]:
            for start in range(0, len(page_ids), _GROUP):
                group = pa.concat_tables([_record(workspace, page_id) for page_id in page_ids[start : start + _GROUP]])
                rows = {name: pa.Table.from_struct_array(group[name].combine_chunks().flatten()) for name in TABLES}
                for name in ("lines", "words"):
                    if len(rows[name]):
                        writers[name].write_table(rows[name].cast(writers[name].schema))
                yield from columnar.from_table(PageRow, rows["pages"])

        seen = _accepted_before(workspace) if accepted else {}
        judged = (
            replace(row, needs_review=needs_review(row, concerns))
            for row, concerns in with_concerns(_with_acceptance(row, accepted, seen) for row in pages())
        )
        while batch := list(islice(judged, _GROUP)):
            writers["pages"].write_table(columnar.to_table(PageRow, batch).cast(writers["pages"].schema))


def _accepted_before(workspace: Workspace) -> dict[str, str | None]:
    table = read_table(workspace.out / "pages.parquet", ["page_id", "accepted_sha256"])
    return {} if table is None or table.num_columns < 2 else dict(zip(*table.to_pydict().values(), strict=True))


def _with_acceptance(row: PageRow, accepted: dict[str, str], seen: dict[str, str | None]) -> PageRow:
    """A plain yes is for the scan that was there when a run first met it."""
    given = accepted.get(row.page_id)
    return replace(row, accepted_sha256=(seen.get(row.page_id) or row.sha256) if given == "yes" else given)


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
