"""People's text beside the machines' readings and the line images: to score a recogniser, and to adapt one."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...imaging import Grey
from ...text import Accuracy, accuracy
from ..stores.rows import LineRow, PageRow
from ..stores.selection import chosen_pages
from ..stores.tables import page_rows, stored_pages
from . import store
from .line_images import line_image
from .shown import LineFinder, PageText, page_text, plain

#: Characters. A shorter text, such as a greeting, may stand on many pages.
_UNIQUE = 30


@dataclass(frozen=True)
class TypedLine:
    """A person's text of a line image. A model that learns from it keeps its `fingerprints`."""

    text: str
    image: Grey
    fingerprints: tuple[str, ...]


@dataclass(frozen=True)
class Score:
    """Of one origin, on pages that it has `learnt` from or on the others."""

    origin: str
    learnt: bool
    accuracy: Accuracy


def fingerprints(page: PageRow, text: str) -> tuple[str, ...]:
    """Of a line's scan, and of a person's text for it, by which it is known on another copy of the scan."""
    parts = [f"{page.sha256} {page.frame}", *[plain(text)] * (len(text) >= _UNIQUE)]
    return tuple(hashlib.sha256(part.encode()).hexdigest()[:16] for part in parts)


def typed_lines(out: Path, pages: Sequence[str]) -> Iterator[TypedLine]:
    """The lines that show a person's text, on the chosen pages or on all."""
    for page, lines, text in _with_peoples_text(out, pages):
        for line in lines:
            if (row := text.shown.get(line.line_id)) and row.by_person:
                yield TypedLine(row.text, line_image(out, line), fingerprints(page, row.text))


def scores(out: Path, pages: Sequence[str]) -> list[Score]:
    """Each origin's newest text for the lines that show a person's. A reading that was junk counts as empty."""
    pairs = defaultdict[tuple[str, bool], list[tuple[str, str]]](list)
    for page, lines, text in _with_peoples_text(out, pages):
        finder = LineFinder(out, page, lines)
        read = [(line.line_id, row) for row in store.load(out, "read", page.page_id) if (line := finder.line_of(row))]
        imported = [(line_id, row) for line_id, rows in text.all.items() for row in rows if not row.by_person]
        for (origin, line_id), row in {(row.origin, line_id): row for line_id, row in (*imported, *read)}.items():
            if (true := text.shown.get(line_id)) and true.by_person:
                pairs[origin, row.learnt].append((true.text, "" if row.junk else row.text))
    return [Score(origin, learnt, accuracy(own)) for (origin, learnt), own in sorted(pairs.items())]


def _with_peoples_text(out: Path, pages: Sequence[str]) -> Iterator[tuple[PageRow, list[LineRow], PageText]]:
    rows, imported = list(page_rows(out)), store.page_ids(out, ["imported"])
    chosen = {row.page_id for row in (chosen_pages(rows, pages) if pages else rows)}
    has_text = (bool(row.given_layout or imported & {row.page_id, *row.predecessors}) for row in rows)
    for page in stored_pages(out, [at for at, own in enumerate(has_text) if own and rows[at].page_id in chosen]):
        lines = page.lines()
        yield page.row, lines, page_text(out, page.row, lines)
