"""The tables of a page: which lines they hold, and the cell of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...imaging import (
    Affine,
    Array,
    Points,
    apply,
    compose,
    invert,
    levelling,
    weighted_quantile,
)
from ...line_model import FoundLine, leaf_of
from ...zones import MAIN
from ..cleaning import CleanPage, Rule, tilt_of
from .cells import as_cells, ends_of
from .columns import column_borders, column_of
from .entries import entry_borders, row_of

#: A table has at least this many lines, columns with lines, and rows.
_LEAST_LINES, _LEAST_COLUMNS, _LEAST_ROWS = 6, 2, 2
#: A rule is dark if it has this share of the column rules' darkness. Paler ones are only there to write on.
_DARK = 0.5
#: The model must see this share of the lines within its bounds as in it; else they are running text with some lists.
_MOST_LINES = 0.75
#: Opposite a clear table, this share of a leaf's lines shows that it goes on there.
_GOES_ON = 0.2
#: All lengths are in sizes of the writing.
#: Rules of this length show how the table lies. A heading may stand this far above most column rules.
_LEVELLING, _ABOVE_RULES = 8.0, 6.0
#: Without rules these further skews are tried. One is taken if it puts this many times more pairs of lines this close
#: to one height.
_TILTS_DEG, _CLEARER, _ONE_HEIGHT = np.array(sorted(np.linspace(-3, 3, 61), key=abs)), 1.25, 0.15
#: Two leaves hold tables of their own if this share of their borders lie alike, to within this distance.
_ALIKE, _SAME_PLACE = 0.7, 0.6


@dataclass(frozen=True)
class Table:
    """Lines with their rows and columns. A heading is row 0, and entries begin with 1. `grid` is in the scan."""

    lines: list[FoundLine]
    rows: Array
    columns: Array
    grid: list[Points]


@dataclass(frozen=True)
class TablePart:
    """The part of a table that lies on one leaf. `level` leads from the scan to the frame of the `borders`."""

    lines: list[FoundLine]
    level: Affine
    borders: list[Points]
    dark: list[Points]  # pieces of the rules that run across
    pale: list[Points]

    def ends(self) -> Array:
        """Shape (2, lines, 2): where the lines begin and end, the left end first."""
        return ends_of(self.lines, self.level)

    def resembles(self, other: "TablePart") -> bool:
        """Whether it has the same columns, and so is no continuation across the fold."""
        own, theirs = (np.array([border[:, 0].mean() for border in part.borders]) for part in (self, other))
        apart = np.subtract.outer(own, theirs)
        alike = max(((np.abs(apart - shift) < _SAME_PLACE).any(axis=1).sum() for shift in apart.flat), default=0)
        return bool(alike >= max(2, _ALIKE * max(len(own), len(theirs))))


def across_the_fold(leaves: list[list[FoundLine]], levels: Sequence[Affine]) -> list[list[FoundLine]]:
    """The lines of two facing leaves. The wide column of a register looks like main text on a leaf of its own."""
    shares = [sum(line.in_table for line in lines) / max(len(lines), 1) for lines in leaves]
    if max(shares) < _MOST_LINES or not _GOES_ON <= min(shares) < _MOST_LINES:
        return leaves
    clear, other = np.argsort(shares)[::-1]
    rows = ends_of([line for line in leaves[clear] if line.in_table], levels[clear])[..., 1]
    beside = ends_of(leaves[other], levels[other])[0, :, 1] > rows.min() - 1
    taken = [
        replace(line, in_table=True) if own and line.zone == MAIN else line
        for line, own in zip(leaves[other], beside, strict=True)
    ]
    return [taken if at == other else lines for at, lines in enumerate(leaves)]


def table_part(
    lines: Sequence[FoundLine], level: Affine, page: CleanPage, leaves: Sequence[Points], leaf: int, *, may_cut: bool
) -> tuple[TablePart, list[FoundLine]] | None:
    """A leaf's table and its other lines. A table takes in all lines that lie among those which the model saw in it."""
    inside = np.array([line.in_table for line in lines])
    if inside.sum() < _LEAST_LINES:
        return None
    rules = [
        rule
        for rule, owner in zip(page.rules, leaf_of(leaves, [own.course for own in page.rules]), strict=True)
        if owner == leaf
    ]
    level = _level_by(
        [rule for rule in rules if not (rule.is_edge or rule.is_writing)], list(compress(lines, inside)), level
    )
    ends = ends_of(lines, level)
    low, high = ends[:, inside].min(axis=(0, 1)) - 0.3, ends[:, inside].max(axis=(0, 1)) + 0.3
    down, dark, pale = _sorted([rule for rule in rules if not rule.is_edge], level, (low, high))
    if len(long := [rule for rule in down if np.ptp(rule[:, 1]) > (high[1] - low[1]) / 2]) > 2:
        low[1] = max(low[1], np.median([rule[0, 1] for rule in long]) - _ABOVE_RULES, min(rule[0, 1] for rule in long))
    among = ((ends.mean(axis=0) > low) & (ends.mean(axis=0) < high)).all(axis=1)
    if inside.sum() < _MOST_LINES * among.sum() or among.sum() < _LEAST_LINES:
        return None
    own = [lines[i] for i in np.flatnonzero(among).tolist()]
    borders = column_borders(ends[0, among], ends[1, among], down)
    own = as_cells(own, borders, level, page) if may_cut else own
    return TablePart(own, level, borders, dark, pale), [lines[i] for i in np.flatnonzero(~among).tolist()]


def table_of(parts: Sequence[TablePart]) -> Table | None:
    """Of one part, or of two that lie side by side in one frame. None if it has too few rows or columns."""
    ends = [part.ends() for part in parts]
    # A line belongs where it begins, however far it overflows.
    points = [
        start + (end - start) * np.minimum(0.5, 1.5 / np.maximum(end - start, 1e-6)[:, :1]) for start, end in ends
    ]
    columns = [column_of(own, part.borders) for own, part in zip(points, parts, strict=True)]
    every, column = (
        np.vstack(points),
        np.concatenate([own + n * (len(parts[0].borders) + 1) for n, own in enumerate(columns)]),
    )
    span = np.array([ends[0][0, :, 0].min(), ends[-1][1, :, 0].max()])
    dark, pale = [rule for part in parts for rule in part.dark], [rule for part in parts for rule in part.pale]
    borders, has_heading = entry_borders(every, column, dark, pale, span)
    rows = np.unique(row_of(every, borders), return_inverse=True)[1]
    if np.sum(np.bincount(column) > 1) < _LEAST_COLUMNS or rows.max() + 1 < _LEAST_ROWS:
        return None
    grid = []
    for part, own in zip(parts, ends, strict=True):
        x = np.linspace(own[0, :, 0].min(), own[1, :, 0].max(), 8)
        across = [np.c_[x, np.interp(x, *border.T)] for border in borders]
        grid += [
            apply(invert(part.level), border)
            for border in (*(b[np.r_[0 : len(b) : 3, -1]] for b in part.borders), *across)
        ]
    return Table([line for part in parts for line in part.lines], rows + (not has_heading), column, grid)


def _level_by(rules: Sequence[Rule], lines: Sequence[FoundLine], level: Affine) -> Affine:
    """Writers climb, and short lines show a skew only roughly. So the rows follow the rules, or else one another."""
    spans = (np.ptp(apply(level, rule.course[[0, -1]]), axis=0) for rule in rules)
    across = [rule for rule, (x, y) in zip(rules, spans, strict=True) if x > max(y, _LEVELLING)]
    if len(across) > 1:
        return compose(levelling(tilt_of(across, level)), level)
    middles = ends_of(lines, level).mean(axis=0)
    heights = np.sort([apply(levelling(tilt), middles)[:, 1] for tilt in _TILTS_DEG])
    abreast = np.array([np.sum(y.searchsorted(y + _ONE_HEIGHT) - np.arange(1, len(y) + 1)) for y in heights])
    return compose(levelling(_TILTS_DEG[abreast.argmax()] * (abreast.max() > _CLEARER * abreast[0])), level)


def _sorted(
    rules: Sequence[Rule], level: Affine, box: tuple[Array, Array]
) -> tuple[list[Points], list[Points], list[Points]]:
    """Their level courses: the dark ones that run down, and the dark and the pale ones that run across."""
    if not rules:
        return [], [], []
    courses = [apply(level, rule.course) for rule in rules]
    chords = np.abs([course[-1] - course[0] for course in courses])
    down, darkness = chords.argmax(axis=1) == 1, np.array([rule.darkest.max() for rule in rules])
    among = np.array([box[0][0] < course[:, 0].mean() < box[1][0] for course in courses])
    dark = darkness >= _DARK * weighted_quantile(darkness, chords[:, 1] ** 2 * among + 1e-9)
    first, second, third = (
        [courses[i][courses[i][:, int(down[i])].argsort()] for i in np.flatnonzero(kind).tolist()]
        for kind in (down & dark, ~down & dark, ~down & ~dark)
    )
    return first, second, third
