"""The place of each line: its leaf, its zone or its cell, its region, and its turn in the reading."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, groupby

import numpy as np

from ... import zones
from ...imaging import Affine, Points, apply, compose, levelling
from ...line_model import Found, FoundLine, leaf_of
from ..cleaning import CleanPage
from .order import reading_order
from .tables import Table, TablePart, across_the_fold, table_of, table_part

#: The order in which a leaf's zones are read.
_ZONES = (zones.MAIN, zones.MARGIN, zones.RUNNING_TITLE, zones.NUMBERING, zones.QUIRE_MARKS)


@dataclass(frozen=True)
class Place:
    """A line with what is known of its place. It has a `row` and a `column` only in a table."""

    line: FoundLine
    region_id: str
    row: int | None = None
    column: int | None = None


@dataclass
class Arrangement:
    """The lines in reading order, and the borders of the tables' rows and columns in the scan."""

    places: list[Place] = field(default_factory=list)
    grid: list[Points] = field(default_factory=list)


class Arranger:
    """For the lines of one page. Its `leaves` are in reading order: row by row, in the direction of the writing."""

    def __init__(self, found: Found, page: CleanPage, direction: str) -> None:
        self._page, self._rtl = page, direction == "rtl"
        # Mirrored, a page in a right-to-left script is like any other.
        mirror = np.array([[-1 if self._rtl else 1], [1]])
        rings = [apply(_levelling(page, found.skew_deg) * mirror, leaf.outline) for leaf in found.leaves]
        middles = [(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in rings]
        rows = [sum(ring[:, 1].max() < y for ring in rings) for _, y in middles]
        self.leaves = tuple(
            found.leaves[at] for at in sorted(range(len(rings)), key=lambda n: (rows[n], middles[n][0]))
        )
        self._outlines = [leaf.outline for leaf in self.leaves]
        # Into sizes of the writing. All leaves turn about one point, so that the rows of two facing ones still meet.
        pivot = np.mean([(outline.min(axis=0) + outline.max(axis=0)) / 2 for outline in self._outlines], axis=0)
        turns = [_levelling(page, leaf.skew_deg)[:, :2] / page.scale / found.size for leaf in self.leaves]
        self._levels = [np.c_[turn, -turn @ pivot] for turn in turns]
        self._frames = [level * mirror for level in self._levels]

    def __call__(self, lines: Sequence[FoundLine], *, may_cut: bool) -> Arrangement:
        """Each leaf is read to its end, with its main text first. Only a table may run on across the fold."""
        owners, numbers = leaf_of(self._outlines, [line.baseline for line in lines]), range(len(self.leaves))
        own = [[replace(lines[i], leaf=n) for i in np.flatnonzero(owners == n).tolist()] for n in numbers]
        is_open_book = _face_each_other(list(map(apply, self._frames, self._outlines)))
        own = across_the_fold(own, self._frames) if is_open_book else own
        parts = [table_part(own[n], self._frames[n], self._page, self._outlines, n, may_cut=may_cut) for n in numbers]
        reader = _Reader(self._levels, self._rtl)
        is_shared = is_open_book and _share_a_table([part[0] if part else None for part in parts])
        for group in [[0, 1]] if is_shared else [[n] for n in numbers]:
            split, frame = [part for n in group if (part := parts[n])], self._frames[group[0]]
            if split and (table := table_of([part for part, _ in split])):
                top, rest = split[0][0].ends()[..., 1].min(), [line for _, others in split for line in others]
                above = [line.zone == zones.MAIN and apply(frame, line.baseline)[0, 1] < top for line in rest]
                reader.text([line for line, first in zip(rest, above, strict=True) if first])
                reader.table(table, frame)
                reader.text([line for line, first in zip(rest, above, strict=True) if not first])
            else:
                reader.text([line for n in group for line in own[n]])
        return reader.arrangement


def _levelling(page: CleanPage, skew_deg: float) -> Affine:
    """The ink itself is not level without `deskew`."""
    return compose(levelling(skew_deg - page.skew_deg), page.to_ink)


def _face_each_other(rings: Sequence[Points]) -> bool:
    return len(rings) == 2 and abs(rings[1][:, 0].min() - rings[0][:, 0].max()) < 0.1 * np.ptp(rings[0][:, 0])


def _share_a_table(parts: Sequence[TablePart | None]) -> bool:
    return bool(parts[0] and parts[1] and not parts[0].resembles(parts[1]))


class _Reader:
    """Puts lines in order, and numbers regions and rows over the page."""

    def __init__(self, levels: Sequence[Affine], rtl: bool) -> None:
        self._levels, self._rtl = levels, rtl
        self._regions, self._tables, self._rows, self.arrangement = count(1), count(1), 0, Arrangement()

    def text(self, lines: list[FoundLine]) -> None:
        def key(line: FoundLine) -> tuple[int, int]:
            return line.leaf, _ZONES.index(line.zone)

        for (leaf, _), members in groupby(sorted(lines, key=key), key):
            own = list(members)
            level = [apply(self._levels[leaf], line.baseline) for line in own]
            for region in reading_order(level, 1.0, right_to_left=self._rtl):
                name = f"r{next(self._regions)}"
                self.arrangement.places += [Place(own[at], name) for at in region]

    def table(self, table: Table, frame: Affine) -> None:
        name, lines = f"t{next(self._tables)}", [replace(line, zone=zones.MAIN) for line in table.lines]
        x, y = apply(frame, np.array([line.baseline.mean(axis=0) for line in lines])).T
        rows, columns = (table.rows + self._rows).tolist(), table.columns.tolist()
        for at in np.lexsort((y + x / 50, columns, rows)).tolist():  # of two lines at one height, the first one first
            cell = rows[at], columns[at]
            self.arrangement.places.append(Place(lines[at], "{}_r{}c{}".format(name, *cell), *cell))
        self.arrangement.grid += table.grid
        self._rows = max(rows) + 1
