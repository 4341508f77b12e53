"""The three tables, streamed from the records of the pages that changed and from the old tables for the rest."""

import os
from collections.abc import Container, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import pyarrow as pa

from deslant_core.errors import DeslantError, OutputError
from deslant_core.formats import TABLES, PageRow, StoredTables, brief_rows, columnar, parquet, replacing

from ..cache import DAMAGED, digest, ledger, read_table, records
from ..workspace import Workspace
from .review import concerns_of, needs_review, reason_codes

#: Pages to a row group, and so the most that are held in memory.
_GROUP = 64
_SCHEMAS = {name: columnar.to_table(row, []).schema for name, row in TABLES.items()}


class Caption(NamedTuple):
    """What a source says of a page. It is laid over the page's record, so a new label causes no work."""

    label: str | None = None
    url: str | None = None
    source_id: str | None = None


def write_tables(
    workspace: Workspace,
    page_ids: list[str],
    accepted: dict[str, str],
    unchanged: Container[str] = (),
    captions: Mapping[str, Caption] = {},
) -> None:
    """Tables that hold just these pages, all `unchanged` since the ledger's entry, are left as they are.

    `accepted` gives, for the pages that a reviewer accepted, "yes" or the start of the accepted scan's hash.
    """
    (before, old_note), note = ledger.load(workspace), digest(accepted, *filter(None, [captions]))
    entries = {page_id: entry for page_id, entry in before.items() if page_id in unchanged}
    if note == old_note and list(entries) == list(before) == page_ids:
        return
    try:
        _write(workspace, _groups(workspace, page_ids, entries), accepted, captions)
    except OutputError:
        raise
    except DAMAGED:  # the old tables may have rotted without a change of size or time
        ledger.forget(workspace)
        entries.clear()
        _write(workspace, _groups(workspace, page_ids, entries), accepted, captions)
    ledger.store(workspace, {page_id: entries[page_id] for page_id in page_ids}, note)


def _groups(workspace: Workspace, page_ids: list[str], entries: ledger.Entries) -> Iterator[dict[str, pa.Table]]:
    """Each table's rows for a few pages. A page that has no entry is read from its record, and gets one."""
    old = StoredTables(workspace.out) if entries else None
    numbers = {page_id: number for number, page_id in enumerate(old.page_ids if old else ()) if page_id in entries}

    def moved_by(item: tuple[int, str]) -> int | None:
        return item[0] - numbers[item[1]] if item[1] in numbers else None

    for start in range(0, len(page_ids), _GROUP):
        parts = []
        for shift, run in groupby(enumerate(page_ids[start : start + _GROUP]), moved_by):
            ids = [page_id for _, page_id in run]
            if old and shift is not None:
                parts.append(old.rows(numbers[ids[0]], len(ids)))
            else:
                new = pa.concat_tables([_record(workspace, page_id, entries) for page_id in ids])
                parts.append(
                    {name: pa.Table.from_struct_array(new[name].combine_chunks().flatten()) for name in TABLES}
                )
        yield {name: pa.concat_tables([part[name].cast(own) for part in parts]) for name, own in _SCHEMAS.items()}


def _write(
    workspace: Workspace,
    groups: Iterator[dict[str, pa.Table]],
    accepted: dict[str, str],
    captions: Mapping[str, Caption],
) -> None:
    """All three are complete before the first takes the place of an old one."""
    seen = _accepted_before(workspace) if accepted else {}
    with ExitStack() as renames, ExitStack() as files:
        writers = {}
        for name, schema in _SCHEMAS.items():
            stream = files.enter_context(renames.enter_context(replacing(workspace.out / f"{name}.parquet")).open("wb"))
            files.callback(os.fsync, stream.fileno())
            files.callback(stream.flush)
            writers[name] = files.enter_context(parquet.writer(stream, schema))
        for group in groups:
            rows = [_with_acceptance(row, accepted, seen) for row in brief_rows(group["pages"])]
            for name, table in (group | {"pages": _with_verdicts(group["pages"], rows, captions)}).items():
                if len(table):
                    writers[name].write_table(table)


def _with_verdicts(pages: pa.Table, rows: list[PageRow], captions: Mapping[str, Caption]) -> pa.Table:
    concerns, captioned = list(map(concerns_of, rows)), [captions.get(row.page_id, Caption()) for row in rows]
    columns = dict(zip(pages.column_names, pages.columns, strict=True)) | {
        "needs_review": list(map(needs_review, rows, concerns)),
        "accepted_sha256": [row.accepted_sha256 for row in rows],
        "reason_codes": list(map(reason_codes, concerns)),
        **{name: [getattr(own, name) for own in captioned] for name in Caption._fields},
    }
    return pa.table(columns, schema=_SCHEMAS["pages"])


def _accepted_before(workspace: Workspace) -> dict[str, str | None]:
    table = read_table(workspace.out / "pages.parquet", ["page_id", "accepted_sha256"])
    return {} if table is None or table.num_columns < 2 else dict(zip(*table.to_pydict().values(), strict=True))


def _with_acceptance(row: PageRow, accepted: dict[str, str], seen: dict[str, str | None]) -> PageRow:
    """A plain yes is for the scan that was there when a run first met it."""
    given = accepted.get(row.page_id)
    sha256 = (seen.get(row.page_id) or row.sha256) if given == "yes" else given
    return row if sha256 == row.accepted_sha256 else replace(row, accepted_sha256=sha256)


def check_writable(workspace: Workspace) -> None:
    """Refuse to replace the tables of a later release."""
    try:
        parquet.open_file(workspace.out / "pages.parquet").close()
    except parquet.NewerFormatError:
        raise
    except DeslantError:
        pass  # missing or damaged tables are simply written


def _record(workspace: Workspace, page_id: str, entries: ledger.Entries) -> pa.Table:
    record = records.load(workspace, page_id)
    if record is None:
        raise DeslantError(f"{records.record_path(workspace, page_id)} vanished during the run; run again")
    entries[page_id] = records.standing_key(workspace, record), ledger.footprint(workspace, page_id)
    return record
