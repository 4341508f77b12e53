"""`text.parquet`: the text that each line shows now, and that which has lost its line. Made from `text/`."""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from ...errors import DeslantError
from ...text import searchable
from ...version import __version__
from ..atomic import replacing, writing
from ..stores import columnar, parquet
from ..stores.rows import LineRow, PageRow
from ..stores.tables import stored_pages
from . import store
from .shown import PageText, page_text

#: Rows to a row group, and so the most that are held in memory.
_GROUP = 4096
#: A page is unreadable if a search is expected to find less than this share of its words.
_UNREADABLE = 0.1
#: About this share of all words is long enough for a search.
_LONG_WORDS = 0.55


@dataclass(frozen=True)
class ShownText:
    """A row of the table. Text that has lost its line has no `line_id`."""

    page_id: str
    line_id: str | None
    text: str
    origin: str
    by_person: bool
    confidence: float | None


class PageCounts(NamedTuple):
    """A page's words that are long enough for a search, and how many it is expected to find. People's are all found."""

    words: int
    found: float
    junk: str

    @property
    def unreadable(self) -> str:
        """Why a search is of little use on this page, if so."""
        if self.junk:
            return f"it got no text, since {self.junk}"
        return "a search finds less than a tenth of its words" if self.found < _UNREADABLE * self.words else ""


@dataclass
class TextCounts:
    """Lines that show text, those of them that show a person's, and texts without a line."""

    lines: int = 0
    by_person: int = 0
    lost: int = 0
    withheld: int = 0  # lines under a black box
    lost_by_page: dict[str, int] = field(default_factory=dict)  # only people's
    pages: dict[str, PageCounts] = field(default_factory=dict)  # those that a machine has read

    @property
    def searchable(self) -> float | None:
        """The share of the machine-read pages' words that a search is expected to find, if that can be told."""
        words = sum(page.words for page in self.pages.values())
        return round(sum(page.found for page in self.pages.values()) / words, 3) if words else None

    def unreadable(self) -> dict[str, str]:
        """Why, by page id."""
        return {page_id: page.unreadable for page_id, page in self.pages.items() if page.unreadable}


def text_table_path(out: Path) -> Path:
    """Where the table is."""
    return out / "text.parquet"


def update_text_table(out: Path) -> None:
    """Write it if the lines or any text have changed. A collection without text has none."""
    stored = store.page_ids(out)
    with parquet.open_file(out / "pages.parquet") as file:
        pages = file.read(["page_id", "status", "given_layout", "predecessors"], use_threads=False).to_pylist()
    ids = {page["page_id"]: {page["page_id"], *page.get("predecessors", ())} for page in pages}
    wanted = {page["page_id"] for page in pages if page.get("given_layout") or ids[page["page_id"]] & stored}
    wanted -= {page["page_id"] for page in pages if page["status"] == "skipped"}
    gone = store.page_ids(out, ["imported"]).difference(*ids.values())
    if not (wanted or gone) and not text_table_path(out).exists():
        return
    lines = os.stat(out / "lines.parquet")
    state = __version__, lines.st_size, lines.st_mtime_ns, [(name, store.stamp(out, name)) for name in sorted(stored)]
    stamp = hashlib.sha256(repr(state).encode()).hexdigest()
    if _notes(out).get(b"stamp") == stamp.encode():
        return
    counts = TextCounts()
    rows = _rows(out, [number for number, page_id in enumerate(ids) if page_id in wanted], gone, counts)
    schema = columnar.to_table(ShownText, []).schema
    with (
        replacing(text_table_path(out)) as temporary,
        temporary.open("wb") as stream,
        parquet.writer(stream, schema) as writer,
    ):
        while group := list(islice(rows, _GROUP)):
            writer.write_table(columnar.to_table(ShownText, group))
        writer.add_key_value_metadata({"stamp": stamp, "counts": json.dumps(asdict(counts))})
    if not (wanted or gone):
        with writing(text_table_path(out)):
            text_table_path(out).unlink()


def text_counts(out: Path) -> TextCounts:
    """As of the last update."""
    counts = TextCounts(**json.loads(_notes(out).get(b"counts", b"{}")))
    counts.pages = {page_id: PageCounts(*own) for page_id, own in counts.pages.items()}
    return counts


def text_table(out: Path) -> Iterator[ShownText]:
    """Its rows, in page and reading order, read a little at a time."""
    if text_table_path(out).exists():
        with parquet.open_file(text_table_path(out)) as file:
            for batch in file.iter_batches(_GROUP, use_threads=False):
                yield from columnar.from_table(ShownText, batch)


def _notes(out: Path) -> dict[bytes, bytes]:
    try:
        with parquet.open_file(text_table_path(out)) as file:
            return dict(file.metadata.metadata)
    except parquet.NewerFormatError:
        raise
    except DeslantError:
        return {}


def _rows(out: Path, numbers: list[int], gone: set[str], counts: TextCounts) -> Iterator[ShownText]:
    """Those of the pages with these numbers, and of those that have left the collection. It counts as it goes."""
    present = ((page.row, page.lines()) for page in stored_pages(out, numbers))
    absent = ((PageRow(page_id, "", 0, None, "gone"), list[LineRow]()) for page_id in sorted(gone))
    for page, lines in chain(present, absent):
        text = page_text(out, page, lines)
        shown = [(line.line_id, text.shown[line.line_id]) for line in lines if line.line_id in text.shown]
        counts.lines += len(shown)
        counts.by_person += sum(row.by_person for _, row in shown)
        counts.lost += len(text.lost)
        counts.withheld += len(text.withheld)
        if own := _page_counts(page, text):
            counts.pages[page.page_id] = own
        if peoples := sum(row.by_person for row in text.lost):
            counts.lost_by_page[page.page_id] = peoples
        for line_id, row in (*shown, *((None, row) for row in text.lost)):
            yield ShownText(page.page_id, line_id, row.text, row.origin, row.by_person, row.confidence)


def _page_counts(page: PageRow, text: PageText) -> PageCounts | None:
    """Of a page whose reading is junk, the words that were measured on the scan count as not found."""
    rated = [row for row in text.shown.values() if row.by_person or row.found is not None]
    unread = (page.line_count - len(text.shown)) if text.junk else 0
    if not unread and all(row.by_person for row in rated):
        return None
    sizes = [searchable(row.text).total() for row in rated]
    found = sum(size if row.found is None else row.found for row, size in zip(rated, sizes, strict=True))
    missing = round(_LONG_WORDS * page.word_count * unread / page.line_count) if unread else 0
    return PageCounts(sum(sizes) + missing, round(found, 1), text.junk if unread else "")
