"""Each word of a page's text, with the box of its ink in the scan."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...imaging import Array, Grey, Points, paired
from ...text import INK_BELOW, Break, is_right_to_left, left_to_right, word_break, word_spans
from ..layouts import read_document
from ..stores.geometry import line_map
from ..stores.rows import LineRow, PageRow
from .line_images import line_image
from .store import TextRow


@dataclass(frozen=True)
class PlacedWord:
    """`box` is its lowest and its highest `[x, y]`."""

    text: str
    box: Points


@dataclass(frozen=True)
class PlacedLine:
    """`words` are in reading order, and `order` lists their indices from left to right.

    Its first word may be the end of one that was `begun` on the line before, and its last one be `broken`.
    """

    row: LineRow
    rtl: bool
    words: tuple[PlacedWord, ...]
    order: tuple[int, ...]
    begun: Break | None = None
    broken: Break | None = None

    @property
    def text(self) -> str:
        """With single spaces."""
        return " ".join(word.text for word in self.words)


def stated_directions(out: Path, page: PageRow, lines: Sequence[LineRow]) -> dict[str, str | None]:
    """By line id: the direction that the given layout states for the line or its region, or else the page's."""
    given = out / page.given_layout if page.given_layout else None
    document = read_document(given.read_bytes(), given.name) if given and given.is_file() else None
    stated = {part.id: part.direction for part in document.walk()} if document else {}
    return {line.line_id: stated.get(line.xml_id) or stated.get(line.region_id) or page.direction for line in lines}


def placed_lines(out: Path, page: PageRow, lines: Sequence[LineRow], texts: dict[str, TextRow]) -> list[PlacedLine]:
    """Those lines that have text, which is composed (NFC) for publishing."""
    placed, numbers = list(_placed(out, page, lines, texts)), {line.line_id: at for at, line in enumerate(lines)}
    for at, (line, following) in enumerate(zip(placed, placed[1:], strict=False)):
        is_next = numbers[following.row.line_id] == numbers[line.row.line_id] + 1
        # Another region may be the next column, or else a note or a heading.
        goes_on = following.row.region_id == line.row.region_id or following.text[0].islower()
        is_apart = (line.row.zone, line.row.row, line.row.column) != (
            following.row.zone,
            following.row.row,
            following.row.column,
        )
        is_free = len(line.words) > 1 or not placed[at].begun
        if is_next and goes_on and not is_apart and is_free and (found := word_break(line.text, following.text)):
            placed[at], placed[at + 1] = replace(placed[at], broken=found), replace(following, begun=found)
    return placed


def _placed(out: Path, page: PageRow, lines: Sequence[LineRow], texts: dict[str, TextRow]) -> Iterator[PlacedLine]:
    directions, limit = stated_directions(out, page, lines), (page.width or 1, page.height or 1)
    for line in lines:
        if (row := texts.get(line.line_id)) is None:
            continue
        words, image = unicodedata.normalize("NFC", row.text).split(), line_image(out, line)
        rtl = is_right_to_left(row.text, directions[line.line_id])
        order = left_to_right(words, rtl)
        places = None
        if len(row.places) == 2 * len(words):
            places = line_map(line).from_scan(row.places)[:, 0].reshape(-1, 2)
            order = places.sum(axis=1).argsort(kind="stable").tolist()
            places = places[order]
        spans = dict(zip(order, word_spans(image, [words[at] for at in order], places), strict=True))
        boxes = (_within(_box(line, image, spans[at]), limit) for at in range(len(words)))
        yield PlacedLine(line, rtl, tuple(map(PlacedWord, words, boxes)), tuple(order))


def _box(line: LineRow, image: Grey, span: Array) -> Points:
    """Around the ink of these columns; without any, around the middle of their rows."""
    rows, columns = (image[:, int(span[0]) : int(span[1])] < INK_BELOW).nonzero()
    points = paired(columns + float(int(span[0])), rows)
    if not len(points):
        points = np.array([(x, share * len(image)) for x in span for share in (1 / 3, 2 / 3)])
    points = line_map(line).to_scan(points)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _within(box: Points, size: tuple[int, int]) -> Points:
    """Whole pixels of the scan, and at least one."""
    low = np.floor(box[0]).clip(0, np.maximum(np.array(size) - 2, 0))
    return np.array([low, np.maximum(np.ceil(box[1]).clip(0, np.array(size) - 1), low + 1)])
