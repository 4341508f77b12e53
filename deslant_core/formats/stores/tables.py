"""Reading the results of a run."""

import os
from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from ...errors import DeslantError
from ...imaging import Points
from .columnar import from_table, to_table
from .parquet import open_file, read_table
from .rows import TABLES, LineRow, PageRow, WordRow

#: The columns of the page table that hold shapes and curves. They take far longer to decode than all the others.
_BULKY = ("to_image", "fragments", "score_angles", "scores", "black_boxes", "leaves", "leaf_to_image", "grid")
#: In the output folder, from when a run begins to change pages that are in the tables, until it has written new tables.
UNFINISHED_RUN = ".deslant-unfinished-run"


class Results:
    """The output folder of a run. Get one from `open_results`."""

    def __init__(self, out: Path) -> None:
        self._out = out
        open_file(out / "pages.parquet").close()

    def line_to_scan(self, line_id: str, points: ArrayLike) -> Points:
        """Where `[x, y]` points of a line's image lie in the scan. The shape is kept."""
        from .geometry import line_map

        (line,) = self._rows("lines", "line_id", line_id)
        return line_map(line).to_scan(np.asarray(points, np.float64))

    def page_to_scan(self, page_id: str, points: ArrayLike) -> Points:
        """Where `[x, y]` points of a page's image lie in the scan. The shape is kept."""
        from .geometry import page_to_scan

        (page,) = self._rows("pages", "page_id", page_id)
        if page.image is None:
            raise DeslantError(f"page {page_id} has no image: its status is {page.status}")
        lines = self._rows("lines", "page_id", page_id) if page.image_kind == "layout" and page.line_count else []
        return page_to_scan(page, lines, np.reshape(points, (-1, 2)).astype(np.float64)).reshape(np.shape(points))

    def _rows(self, table: str, column: str, value: str) -> list[Any]:
        path = self._out / f"{table}.parquet"
        open_file(path).close()
        rows = from_table(TABLES[table], pq.read_table(path, filters=[(column, "=", value)]))
        if not rows:
            raise DeslantError(f"{path} has no {column} {value!r}")
        return rows


def open_results(out: str | os.PathLike[str]) -> Results:
    """Open the output folder of a run, to map points of its images back to the scans."""
    return Results(Path(out))


@dataclass(frozen=True)
class StoredPage:
    """A page's rows. Lines and words are decoded only when they are asked for."""

    row: PageRow
    _lines: pa.Table
    _words: pa.Table

    def lines(self) -> list[LineRow]:
        """In reading order."""
        return list(self._decoded_lines)

    @cached_property
    def _decoded_lines(self) -> list[LineRow]:
        return from_table(LineRow, self._lines)

    def words(self) -> list[WordRow]:
        """In reading order."""
        return from_table(WordRow, self._words)

    def sure_lines(self, least: float) -> "StoredPage":
        """The page without the lines whose confidence is lower, and without their words. Lines that have none stay."""
        lines = [line for line in self.lines() if line.confidence is None or line.confidence >= least]
        kept = {line.line_id for line in lines}
        words = [word for word in self.words() if word.line_id in kept]
        row = replace(self.row, line_count=len(lines), word_count=len(words))
        return StoredPage(row, to_table(LineRow, lines), to_table(WordRow, words))


def require_finished(out: Path) -> None:
    """Refuse results whose images may be newer than their tables."""
    if (out / UNFINISHED_RUN).exists():
        raise DeslantError(
            f"a run that changes the pages of {out} has not finished, so images, lines and text may not belong "
            "together; wait for it, or run again"
        )


def brief_rows(table: pa.Table | pa.RecordBatch) -> list[PageRow]:
    """Rows of the page table, without their shapes and curves."""
    return from_table(PageRow, table.select([name for name in table.column_names if name not in _BULKY]))


def page_rows(out: Path, only: Container[str] | None = None) -> Iterator[PageRow]:
    """The page table or `only` the pages with these ids, as `brief_rows`, read a little at a time."""
    with open_file(out / "pages.parquet") as file:
        columns = [name for name in file.schema_arrow.names if name not in _BULKY]
        for batch in file.iter_batches(1024, columns=columns, use_threads=False):
            if only is not None:
                batch = batch.filter([page_id in only for page_id in batch["page_id"].to_pylist()])
            yield from brief_rows(batch)


def page_columns(out: Path, *names: str) -> list[dict[str, Any]]:
    """Those of these columns that the page table has, row by row. No rows if it is missing or damaged."""
    table = read_table(out / "pages.parquet", list(names))
    return [] if table is None else table.to_pylist()


def stored_pages(out: Path, numbers: Iterable[int] | None = None) -> Iterator[StoredPage]:
    """All pages, or those with these numbers from 0, read a little at a time."""
    tables = StoredTables(out)
    yield from map(tables.page, range(len(tables.page_ids)) if numbers is None else numbers)


class StoredTables:
    """The three tables side by side. Only the row group of each that was needed last is in memory."""

    def __init__(self, out: Path) -> None:
        with open_file(out / "pages.parquet") as file:
            index = file.read(["page_id", "line_count", "word_count"], use_threads=False).to_pydict()
        self.page_ids: list[str] = index["page_id"]
        self.numbers = {page_id: number for number, page_id in enumerate(self.page_ids)}
        counts = {"pages": [1] * len(self.page_ids), "lines": index["line_count"], "words": index["word_count"]}
        self._starts = {name: [0, *accumulate(counts[name])] for name in TABLES}
        self._files = {name: _Groups(out / f"{name}.parquet") for name in TABLES}

    def page(self, number: int) -> StoredPage:
        """The page with this number from 0."""
        rows = self.rows(number)
        return StoredPage(from_table(PageRow, rows["pages"])[0], rows["lines"], rows["words"])

    def pages(self, page_ids: Iterable[str]) -> Iterator[StoredPage]:
        """Those of these pages that the tables have, in their order."""
        return map(self.page, sorted(self.numbers[own] for own in page_ids if own in self.numbers))

    def rows(self, number: int, count: int = 1) -> dict[str, pa.Table]:
        """Each table's rows for this page, or for this many pages from it on."""
        result, ids = {}, set(self.page_ids[number : number + count])
        for name, file in self._files.items():
            start, end = self._starts[name][number], self._starts[name][number + count]
            rows = result[name] = file.rows(start, end)
            if len(rows) < end - start or (len(rows) and {rows["page_id"][i].as_py() for i in (0, -1)} - ids):
                raise DeslantError(f"{file.path} does not match pages.parquet; `deslant run` writes both again")
        return result

    def close(self) -> None:
        """Let go of the files."""
        for file in self._files.values():
            file.close()


class _Groups:
    def __init__(self, path: Path) -> None:
        self.path, self._file = path, open_file(path)
        facts = self._file.metadata
        self._starts = [0, *accumulate(facts.row_group(i).num_rows for i in range(facts.num_row_groups))]
        self._group, self._held = -1, self._file.schema_arrow.empty_table()

    def rows(self, start: int, end: int) -> pa.Table:
        parts = [self._held.slice(0, 0)]
        while start < min(end, self._starts[-1]):
            if (group := bisect_right(self._starts, start) - 1) != self._group:
                self._group, self._held = group, self._read(group)
            parts.append(self._held.slice(start - self._starts[group], end - start))
            start = self._starts[group + 1]
        return pa.concat_tables(parts[1:] or parts)

    def close(self) -> None:
        self._file.close()

    def _read(self, group: int) -> pa.Table:
        try:
            return self._file.read_row_group(group, use_threads=False)
        except (OSError, pa.ArrowException) as error:
            raise DeslantError(f"{self.path} is damaged; delete it, and `deslant run` writes it again") from error
