"""Reading the results of a run."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from ..errors import DeslantError
from ..imaging import Points
from .columnar import from_table, to_table
from .parquet import open_file
from .rows import TABLES, LineRow, PageRow, WordRow

#: Rows that are read at a time, so that memory does not grow with the collection. A page's row is far the largest.
_PAGE_ROWS, _OTHER_ROWS = 64, 4096


class Results:
    """The output folder of a run. Get one from `open_results`."""

    def __init__(self, out: Path) -> None:
        self._out = out
        open_file(out / "pages.parquet").close()

    def line_to_scan(self, line_id: str, points: ArrayLike) -> Points:
        """Where `[x, y]` points of a line's image lie in the scan. The shape is kept."""
        from .placing import line_map

        (line,) = self._rows("lines", "line_id", line_id)
        return line_map(line).to_scan(np.asarray(points, np.float64))

    def page_to_scan(self, page_id: str, points: ArrayLike) -> Points:
        """Where `[x, y]` points of a page's image lie in the scan. The shape is kept."""
        from .placing import page_to_scan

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


def page_rows(out: Path) -> Iterator[PageRow]:
    """The page table, read a little at a time."""
    with open_file(out / "pages.parquet") as file:
        for batch in file.iter_batches(_PAGE_ROWS, use_threads=False):
            yield from from_table(PageRow, batch)


def stored_pages(out: Path) -> Iterator[StoredPage]:
    """The three tables side by side, read a little at a time."""
    lines, words = _Cursor(out / "lines.parquet"), _Cursor(out / "words.parquet")
    for row in page_rows(out):
        yield StoredPage(row, lines.take(row.page_id, row.line_count), words.take(row.page_id, row.word_count))


class _Cursor:
    def __init__(self, path: Path) -> None:
        file = open_file(path)
        self._path, self._batches, self._held = (
            path,
            file.iter_batches(_OTHER_ROWS, use_threads=False),
            file.schema_arrow.empty_table(),
        )

    def take(self, page_id: str, count: int) -> pa.Table:
        while len(self._held) < count and (batch := next(self._batches, None)) is not None:
            self._held = pa.concat_tables([self._held, pa.Table.from_batches([batch])])
        taken, self._held = self._held.slice(0, count), self._held.slice(count)
        if len(taken) < count or (count and {taken["page_id"][i].as_py() for i in (0, -1)} != {page_id}):
            raise DeslantError(f"{self._path} does not match pages.parquet; `deslant run` writes both again")
        return taken
