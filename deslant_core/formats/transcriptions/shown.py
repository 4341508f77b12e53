"""Which text each line of a page shows."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path

import numpy as np
import shapely

from ...text import follow, look_alike
from ..stores.rows import LineRow, PageRow
from . import store
from .line_images import line_image, look_along
from .store import LAYOUT, TextRow

#: Characters. The look of a shorter line does not tell it from the others.
_DISTINCT = 12
#: Shares of the height of a line image by which its ends are moved, to find it on another scan.
_MOVES = (0.0, -0.1, 0.1)
#: In main bodies: how far above and below its baseline, and beyond its ends, a line counts as touching a black box.
_BESIDE, _BEYOND = 0.5, 1.5


@dataclass(frozen=True)
class PageText:
    """By line id: the text that is `shown`, and `all` that the line has, the shown one last. `lost` has no line.

    The `withheld` lines run under a black box, and show nothing: their text may hold the words that it hides.
    `junk` says why the recogniser's reading is not shown.
    """

    shown: dict[str, TextRow]
    all: dict[str, list[TextRow]]
    lost: list[TextRow]
    withheld: list[str]
    junk: str
    _by_machines: dict[str, TextRow]

    def machine_row(self, text: str) -> TextRow | None:
        """The machine's text of this page that an export may have shown in these very words."""
        return self._by_machines.get(plain(text))


def plain(text: str) -> str:
    """Without the differences that an editor makes in text that nobody has touched."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def page_text(out: Path, page: PageRow, lines: Sequence[LineRow]) -> PageText:
    """A person's text wins, then a machine's imported text, and last a recogniser's. Among equals the newest wins.

    What a machine wrote stays a machine's when it comes back in a layout.
    """
    imported = [row for page_id in (*page.predecessors, page.page_id) for row in store.load(out, "imported", page_id)]
    read = store.load(out, "read", page.page_id)
    machines = {plain(row.text): row for row in (*read, *imported) if not (row.by_person or row.hidden)}
    given = [line for line in lines if (line.text or "").strip()]
    # Until a run has kept a layout's text, it counts as the oldest.
    unkept = [] if any(row.key == LAYOUT for row in imported) else [_given(page, line, machines) for line in given]
    newest = [row for row in read if row.key == read[-1].key and row.text and not row.junk]
    finder, found, lost = LineFinder(out, page, lines), dict[str, list[TextRow]](), {}
    for row in sorted(
        [*newest, *unkept, *imported], key=lambda row: (row.by_person, row.by_person or row.key != LAYOUT)
    ):
        if line := finder.line_of(row):
            found.setdefault(line.line_id, []).append(row)
        elif not (given and row.key == LAYOUT):  # else the layout's author has redrawn that line
            lost[row.sha256, row.baseline.tobytes()] = row
    covered = {line.line_id for line in lines if _is_covered(page, line)}
    # A reading of this very scan holds only what can be seen.
    unsafe = {name for name in covered & set(found) if not _is_reading_beside_boxes(page, found[name][-1])}
    shown = {name: rows[-1] for name, rows in found.items() if name not in unsafe}
    return PageText(shown, found, list(lost.values()), sorted(unsafe), read[-1].junk if read else "", machines)


def _given(page: PageRow, line: LineRow, machines: dict[str, TextRow]) -> TextRow:
    row = TextRow(line.line_id, " ".join(str(line.text).split()), LAYOUT, True, None, page.sha256, line.baseline)
    read = machines.get(plain(row.text))
    return row if read is None else replace(row, origin=read.origin, by_person=False, confidence=read.confidence)


def _is_covered(page: PageRow, line: LineRow) -> bool:
    if not page.black_boxes:
        return False
    (first, second), (last_but_one, last) = line.baseline[:2], line.baseline[-2:]
    ends = (first, first - second), (last, last - last_but_one)
    before, after = (end + _BEYOND * line.main_body_px * way / max(np.hypot(*way), 1e-6) for end, way in ends)
    area = shapely.LineString([before, *line.baseline, after]).buffer(_BESIDE * line.main_body_px)
    return any(area.intersects(shapely.Polygon(box)) for box in page.black_boxes)


def _is_reading_beside_boxes(page: PageRow, row: TextRow) -> bool:
    if row.sha256 != page.sha256 or not len(row.places):
        return False
    words = shapely.multilinestrings(row.places.reshape(-1, 2, 2))
    return not any(words.intersects(shapely.Polygon(box)) for box in page.black_boxes)


class LineFinder:
    """Finds the line that a text was given for, after its page was redone or scanned again."""

    def __init__(self, out: Path, page: PageRow, lines: Sequence[LineRow]) -> None:
        self._page, self._lines = page, lines
        self._numbers = {line.line_id: at for at, line in enumerate(lines)}
        self._baselines, self._bodies = [line.baseline for line in lines], [line.main_body_px for line in lines]
        self._image = cache(lambda at: line_image(out, lines[at]))

    def line_of(self, row: TextRow) -> LineRow | None:
        """By its place. Another file may show other writing there, so on that the line must look the same too."""
        at = follow(row.baseline, self._baselines, self._bodies, self._numbers.get(row.line_id))
        if row.sha256 == self._page.sha256:
            return None if at is None else self._lines[at]
        if at is not None and look_alike(row.look, look_along(row.baseline, self._lines[at], self._image(at))):
            return self._lines[at]
        if len(row.text) < _DISTINCT:
            return None
        alike = [line for line, looks in self._looks if any(look_alike(row.look, look) for look in looks)]
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def _looks(self) -> list[tuple[LineRow, list[bytes]]]:
        """On another scan a line's ends are found a little to the left or right."""
        return [
            (line, [look_along(line.baseline, line, self._image(at), moves) for moves in product(_MOVES, repeat=2)])
            for at, line in enumerate(self._lines)
        ]
