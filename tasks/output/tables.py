"""The three tables, in row groups of a few pages. Only a group in which a page changed is encoded again."""

import zlib
from collections.abc import Container, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import pyarrow as pa

from deslant_core.errors import DeslantError, OutputError
from deslant_core.formats import (
    TABLES,
    PageRow,
    Splicer,
    StoredTables,
    brief_rows,
    columnar,
    durably,
    freed_later,
    parquet,
    replacing,
)

from ..cache import DAMAGED, digest, ledger, read_table, records
from ..workspace import Workspace
from .review import concerns_of, needs_review, reason_codes

#: One page in this many ends a row group. Twice as many are the most that one has, and that are held in memory.
_GROUP = 64
#: Threads that read records. pyarrow decodes them without the GIL.
_READERS = 3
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
    before, old_groups = ledger.load(workspace)
    entries = {page_id: entry for page_id, entry in before.items() if page_id in unchanged}
    groups = {  # one file cannot hold the row groups of two releases of pyarrow
        digest(pa.__version__, [(own, accepted.get(own), captions.get(own)) for own in ids]): ids
        for ids in _grouped(page_ids)
    }
    kept = {key: old_groups[key] for key, ids in groups.items() if key in old_groups and entries.keys() >= set(ids)}
    if kept and list(kept) == list(groups) == list(old_groups):
        return
    try:
        written = _write(workspace, groups, kept, _Rows(workspace, entries, accepted, captions))
    except OutputError:
        raise
    except DAMAGED:  # the old tables may have rotted without a change of size or time
        ledger.forget(workspace)
        entries.clear()
        written = _write(workspace, groups, {}, _Rows(workspace, entries, accepted, captions))
    ledger.store(workspace, {page_id: entries[page_id] for page_id in page_ids}, written)


def _grouped(page_ids: list[str]) -> Iterator[list[str]]:
    """A page's id decides whether its group ends with it. So a page that comes or goes leaves distant groups alone."""
    start = 0
    for end, page_id in enumerate(page_ids, 1):
        if zlib.crc32(page_id.encode()) % _GROUP == 0 or end - start == 2 * _GROUP or end == len(page_ids):
            yield page_ids[start:end]
            start = end


class _Rows:
    """Those of a page that has an entry are in the old tables. Another is read from its record, and gets one."""

    def __init__(
        self, workspace: Workspace, entries: ledger.Entries, accepted: dict[str, str], captions: Mapping[str, Caption]
    ) -> None:
        self._workspace, self._entries, self._accepted, self._captions = workspace, entries, accepted, captions
        self._seen = _accepted_before(workspace) if accepted else {}
        self._old = StoredTables(workspace.out) if entries else None
        ids = self._old.page_ids if self._old else ()
        self._numbers = {page_id: number for number, page_id in enumerate(ids) if page_id in entries}
        self._readers = ThreadPoolExecutor(_READERS)

    def of(self, page_ids: list[str]) -> dict[str, pa.Table]:
        """Each table's."""

        def moved_by(item: tuple[int, str]) -> int | None:
            return item[0] - self._numbers[item[1]] if item[1] in self._numbers else None

        parts = []
        for shift, run in groupby(enumerate(page_ids), moved_by):
            ids = [page_id for _, page_id in run]
            if self._old and shift is not None:
                parts.append(self._old.rows(self._numbers[ids[0]], len(ids)))
            else:
                new = pa.concat_tables(self._readers.map(partial(_record, self._workspace, self._entries), ids))
                parts.append(
                    {name: pa.Table.from_struct_array(new[name].combine_chunks().flatten()) for name in TABLES}
                )
        tables = {name: pa.concat_tables([part[name].cast(own) for part in parts]) for name, own in _SCHEMAS.items()}
        rows = [_with_acceptance(row, self._accepted, self._seen) for row in brief_rows(tables["pages"])]
        return tables | {"pages": _with_verdicts(tables["pages"], rows, self._captions)}

    def close(self) -> None:
        """End the readers and close the old tables: Windows replaces no file that is open."""
        self._readers.shutdown(cancel_futures=True)
        if self._old:
            self._old.close()


def _write(workspace: Workspace, groups: dict[str, list[str]], kept: ledger.Groups, rows: _Rows) -> ledger.Groups:
    """The `kept` groups are copied. All three tables are complete before the first takes the place of an old one."""
    written: ledger.Groups = {}
    with ExitStack() as renames, ExitStack() as files:
        files.callback(rows.close)
        splicers = {}
        for name, schema in _SCHEMAS.items():
            path = workspace.out / f"{name}.parquet"
            renames.enter_context(freed_later(path))
            stream = files.enter_context(durably(renames.enter_context(replacing(path))))
            splicers[name] = files.enter_context(closing(Splicer(stream, schema, path)))
        for key, ids in groups.items():
            if key in kept:
                written[key] = {name: splicers[name].copy(seal) for name, seal in kept[key].items()}
            else:
                written[key] = {name: splicers[name].write(own) for name, own in rows.of(ids).items() if len(own)}
    return written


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


def _record(workspace: Workspace, entries: ledger.Entries, page_id: str) -> pa.Table:
    record = records.load(workspace, page_id)
    if record is None:
        raise DeslantError(f"{records.record_path(workspace, page_id)} vanished during the run; run again")
    entries[page_id] = records.standing_key(workspace, record), ledger.footprint(workspace, page_id)
    return record
