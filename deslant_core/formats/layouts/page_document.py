"""A page's rows, and the layout that was given for it, as one document on one image."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import shapely

from ...imaging import Array, Points
from ...zones import TABLE
from ..identity import unique
from ..stores.geometry import mover, page_map
from ..stores.rows import LineRow, PageRow, WordRow
from . import custom
from .document import Document, Part, Reading
from .elements import Element
from .names import xml_text
from .outlines import whole_baseline, whole_outlines
from .reading import read_document
from .rewriting import move_the_rest

#: Pixels between the lines of a region that had no outline, and the one that it gets.
_MARGIN = 2.0


def describe(
    page: PageRow,
    lines: Sequence[LineRow],
    words: Sequence[WordRow],
    image_name: str,
    given: bytes | None = None,
    *,
    original: bool = False,
    readings: Mapping[str, Reading] | None = None,
) -> Document:
    """The layout on the page's corrected image, or on the `original` scan.

    `given` is the stored layout file. Those of its lines that are not among `lines` are left out.
    `readings` are by line id.
    """
    document = (given and read_document(given, str(page.given_layout))) or Document("", 0, 0)
    width, height = (page.width, page.height) if original else (page.image_width, page.image_height)
    placer = _Placer(page, document, words, np.array([(width or 1) - 1, (height or 1) - 1]), original, readings or {})
    own = {line.xml_id: line for line in lines if line.confidence is None and given}
    holders = {part.id for part in document.walk() if part.takes_lines}
    found = [line for line in lines if line.xml_id not in own]
    regions = [placer.region(region, own, found) for region in document.regions]
    for table, members in groupby((line for line in found if line.region_id not in holders), _table_of):
        rows = list(members)
        regions += [placer.new_table(table, rows)] if table else placer.new_regions(rows)
    if document.source is not None:
        placer.move_the_rest(document.source)
    return replace(
        document,
        image_name=xml_text(image_name),
        width=int(placer.limit[0]) + 1,
        height=int(placer.limit[1]) + 1,
        regions=tuple(regions),
        spaces=tuple(placer.moved(space, placer.on_page) for space in document.spaces),
    )


def _table_of(line: LineRow) -> str | None:
    """The id of a found cell begins with that of its table."""
    return None if line.row is None else line.region_id.partition("_")[0]


class _Placer:
    """Puts parts on the image. Lines take their geometry from their rows, all else from the given layout."""

    def __init__(
        self,
        page: PageRow,
        given: Document,
        words: Sequence[WordRow],
        limit: Array,
        original: bool,
        readings: Mapping[str, Reading],
    ) -> None:
        self._readings = readings
        self.limit, self._page, self._original, self._used = limit, page, original, given.ids()
        sized = given.width and given.height
        self._to_scan = np.array([page.width, page.height]) / (given.width, given.height) if sized else np.ones(2)
        self._direction = "rtl" if page.direction == "rtl" else None
        self._words = defaultdict(list)
        for word in words:
            self._words[word.line_id].append(word.polygon)

    def on_page(self, shape: Points, closed: bool = True) -> Points:
        """From the scan to the image, outside all lines."""
        return shape if self._original else page_map(self._page)(shape)

    def moved(self, part: Part, move: Callable[[Points, bool], Points]) -> Part:
        """A given part and all within it."""
        outline = part.outline
        if len(outline):
            outline = whole_outlines([move(self._on_scan(outline), True)], self.limit)[0]
        return replace(part, outline=outline, parts=tuple(self.moved(inner, move) for inner in part.parts))

    def region(self, region: Part, own: dict[str, LineRow], found: list[LineRow]) -> Part:
        """A given region, with its `own` lines, or with those that were `found` in it."""
        parts = [self.region(p, own, found) if p.is_region else self._line(own[p.id], p) for p in region.parts
                 if p.is_region or p.id in own]  # fmt: skip
        new = [line for line in found if line.region_id == region.id and region.takes_lines]
        if new and region.kind != "TextRegion":  # a table cannot hold lines itself
            parts.append(self.new_region(f"{region.id}_text", new))
        else:
            parts += [self._line(line) for line in new]
        text = region.text
        is_outdated = any(line.id not in own and line.text for line in region.lines) or any(p.reading for p in parts)
        if text and is_outdated:
            text = "\n".join(part.text or "" for part in parts if not part.is_region)
        outline = self.moved(replace(region, parts=()), self.on_page).outline
        direction = region.direction or (self._direction if region.kind == "TextRegion" else None)
        outline = outline if len(outline) else self._hull(parts)
        return replace(region, outline=outline, parts=tuple(parts), text=text, direction=direction)

    def new_region(self, name: str, rows: list[LineRow]) -> Part:
        """One for lines that no given region holds."""
        lines = tuple(map(self._line, rows))
        name, types = unique(name, self._used), tuple(filter(None, [rows[0].zone]))
        return Part("TextRegion", name, self._hull(lines), parts=lines, types=types, direction=self._direction)

    def new_regions(self, rows: list[LineRow]) -> list[Part]:
        """Those that these lines name."""
        return [self.new_region(name, list(own)) for name, own in groupby(rows, lambda line: line.region_id)]

    def new_table(self, name: str, rows: list[LineRow]) -> Part:
        """With a region for each cell that has lines."""
        places, top = dict.fromkeys((line.row or 0, line.column or 0) for line in rows), rows[0].row or 0
        cells = tuple(
            replace(region, cell=(row - top, column, 1, 1))
            for region, (row, column) in zip(self.new_regions(rows), places, strict=True)
        )
        return Part("TableRegion", unique(name, self._used), self._hull(cells), parts=cells, types=(TABLE,))

    def move_the_rest(self, root: Element) -> None:
        """Change, in place, the geometry that is no part's: grids, graphemes and angles."""
        turned = 0 if self._original else 90 * self._page.quarter_turns + (self._page.skew_deg or 0)
        move_the_rest(root, lambda shape: self.on_page(self._on_scan(shape)).clip(0, self.limit), turned)

    def _on_scan(self, shape: Points) -> Points:
        size = np.array([self._page.width, self._page.height])
        return (shape * self._to_scan).clip(-size, 2 * size)  # far points would take long to follow through a line

    def _line(self, row: LineRow, given: Part | None = None) -> Part:
        move = self.on_page if self._original else mover(self._page, row)
        line = given or Part("TextLine", unique(row.xml_id, self._used), text=row.text and xml_text(row.text))
        line = self._with_reading(replace(line, parts=tuple(self.moved(word, move) for word in line.parts)), row, move)
        measured = [] if line.text or len(line.parts) > 1 else self._words[row.line_id]
        outline, *others = whole_outlines([move(shape, True) for shape in (row.polygon, *measured)], self.limit)
        return replace(
            line,
            outline=outline,
            baseline=whole_baseline(move(row.baseline, False), self.limit),
            measured=tuple(Part("Word", unique(f"{line.id}_w{n}", self._used), o) for n, o in enumerate(others, 1)),
            direction=line.direction or self._direction,
            confidence=row.confidence,
        )

    def _with_reading(self, line: Part, row: LineRow, move: Callable[[Points, bool], Points]) -> Part:
        """A given line that already has this text keeps its markup, and its words if they have outlines."""
        reading = self._readings.get(row.line_id)
        if reading is None:
            return line
        own = [word for word in line.parts if word.kind == "Word"]
        is_same = (line.text or "").split() == reading.text.split()
        has_boxes = len(own) > 1 and all(len(word.outline) for word in own)
        if is_same and (not reading.words or (has_boxes and not (reading.begun or reading.broken))):
            return line
        words = [
            Part(
                "Word",
                unique(f"{line.id}_w{n}", self._used),
                whole_outlines([move(corners, True)], self.limit)[0],
                text=xml_text(text),
            )
            for n, (text, ((left, top), (right, bottom))) in enumerate(reading.words, 1)
            for corners in [np.array([[left, top], [right, top], [right, bottom], [left, bottom]])]
        ]
        return replace(
            line,
            text=xml_text(reading.text),
            parts=tuple(words),
            markup=custom.without_spans(line.markup),
            direction=line.direction or reading.direction,
            reading=replace(reading, origin=xml_text(reading.origin)),
        )

    def _hull(self, parts: Sequence[Part]) -> Array:
        corners = np.vstack([shape for part in parts for shape in (part.outline, part.baseline)] or [np.zeros((1, 2))])
        hull = shapely.multipoints(corners).convex_hull.buffer(_MARGIN, cap_style="square", join_style="mitre")
        return whole_outlines([np.array(hull.exterior.coords[:-1])], self.limit)[0]
