"""The three tables. They are written anew from the rows that they had and the records of the pages that changed."""

from collections.abc import Callable, Container, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from deslant_core.errors import DeslantError, OutputError
from deslant_core.formats import (
    TABLES,
    PageRow,
    StoredTables,
    brief_rows,
    columnar,
    durably,
    page_columns,
    parquet,
    replacing,
)

from ..cache import records
from ..workspace import Workspace
from .review import concerns_of, needs_review, reason_codes

#: Pages to a row group, and so the most that are held in memory.
_GROUP = 64
_SCHEMAS = {name: columnar.to_table(row, []).schema for name, row in TABLES.items()}


class Caption(NamedTuple):
    """What is known of a page besides its pixels. It is laid over the page's record, so a change causes no work."""

    label: str | None = None
    url: str | None = None
    source_id: str | None = None
    accepted_sha256: str | None = None
    accepted_lost_texts: int = 0
    predecessors: tuple[str, ...] = ()


def write_tables(workspace: Workspace, pages: Mapping[str, Caption], unchanged: Container[str] = ()) -> dict[str, str]:
    """Those that are `unchanged` keep their rows. Returns the key of each record that was read; see `standing_key`."""
    try:
        return _write(workspace, pages, unchanged)
    except OutputError:
        raise
    except parquet.DAMAGED:  # the old tables may have rotted without a change of size or time
        return _write(workspace, pages, ())


def note_lost_texts(out: Path, lost: Mapping[str, int]) -> None:
    """Put these counts in the page table, and so the pages in the queue."""
    rows = page_columns(out, "page_id", "lost_texts")
    if any(row.get("lost_texts", 0) != lost.get(row["page_id"], 0) for row in rows):
        rewrite_pages(out, lambda row: replace(row, lost_texts=lost.get(row.page_id, 0)))


def rewrite_pages(out: Path, change: Callable[[PageRow], PageRow]) -> None:
    """Change each row of the page table, and judge the page anew."""
    path = out / "pages.parquet"
    with (
        replacing(path) as temporary,
        durably(temporary) as stream,
        parquet.open_file(path) as file,
        parquet.writer(stream, _SCHEMAS["pages"]) as writer,
    ):
        for batch in file.iter_batches(_GROUP):
            pages = list(map(change, columnar.from_table(PageRow, batch)))
            writer.write_table(_with_verdicts(columnar.to_table(PageRow, pages)))


def check_writable(workspace: Workspace) -> None:
    """Refuse to replace the tables of a later release."""
    try:
        parquet.open_file(workspace.out / "pages.parquet").close()
    except parquet.NewerFormatError:
        raise
    except DeslantError:
        pass  # missing or damaged tables are simply written


def _write(workspace: Workspace, pages: Mapping[str, Caption], unchanged: Container[str]) -> dict[str, str]:
    """All three tables are complete before the first takes the place of an old one."""
    page_ids, keys = list(pages), dict[str, str]()
    with ExitStack() as renames, ExitStack() as files:
        writers = {}
        for name, schema in _SCHEMAS.items():
            stream = files.enter_context(durably(renames.enter_context(replacing(workspace.out / f"{name}.parquet"))))
            writers[name] = files.enter_context(parquet.writer(stream, schema))
        # pyarrow lets go of the GIL, so each table's rows are compressed while the next ones are gathered.
        threads, writing = files.enter_context(ThreadPoolExecutor(len(writers))), list[Future[None]]()
        kept = [page_id for page_id in page_ids if page_id in unchanged]
        old = files.enter_context(closing(StoredTables(workspace.out))) if kept else None
        for start in range(0, len(page_ids), _GROUP):
            ids, parts = page_ids[start : start + _GROUP], []
            # Pages that follow one another in the old tables have one shift, and are taken from them in one piece.
            shifts = [at - old.numbers[own] if old and own in unchanged else None for at, own in enumerate(ids)]
            for shift, run in groupby(range(len(ids)), shifts.__getitem__):
                own = [ids[at] for at in run]
                if old and shift is not None:
                    parts.append(old.rows(old.numbers[own[0]], len(own)))
                else:
                    parts += [_recorded(workspace, page_id, keys) for page_id in own]
            tables = {
                name: pa.concat_tables([part[name].cast(own) for part in parts]) for name, own in _SCHEMAS.items()
            }
            captions = {name: [getattr(pages[own], name) for own in ids] for name in Caption._fields}
            tables["pages"] = _with_verdicts(_with_columns(tables["pages"], captions))
            _finish(writing)
            writing = [threads.submit(writers[name].write_table, own) for name, own in tables.items() if len(own)]
        _finish(writing)
    return keys


def _finish(writing: list[Future[None]]) -> None:
    for table in writing:
        table.result()


def _recorded(workspace: Workspace, page_id: str, keys: dict[str, str]) -> dict[str, pa.Table]:
    record = records.load(workspace, page_id)
    if record is None:
        raise DeslantError(f"{records.record_path(workspace, page_id)} vanished during the run; run again")
    keys[page_id] = records.standing_key(workspace, record)
    return {name: pa.Table.from_struct_array(record[name].combine_chunks().flatten()) for name in TABLES}


def _with_verdicts(pages: pa.Table) -> pa.Table:
    rows = brief_rows(pages)
    concerns = list(map(concerns_of, rows))
    verdicts = {
        "needs_review": list(map(needs_review, rows, concerns)),
        "reason_codes": list(map(reason_codes, concerns)),
    }
    return _with_columns(pages, verdicts)


def _with_columns(pages: pa.Table, columns: Mapping[str, object]) -> pa.Table:
    return pa.table({**dict(zip(pages.column_names, pages.columns, strict=True)), **columns}, schema=_SCHEMAS["pages"])
