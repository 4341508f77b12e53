"""The rows of a table: its heading, and entries of one line or of several.

All is level, and lengths are in sizes of the writing. A border is a polyline from left to right.
"""

from collections.abc import Sequence

import numpy as np

from ...imaging import Array, Points
from .columns import joined, x_at

#: Lines whose baselines lie this close stand side by side; and a line's writing reaches this far above its baseline.
_ABREAST, _ABOVE = 0.5, 0.7
#: A line belongs to the row in which it lies at this height above its baseline.
_MIDDLE = 0.2
#: Pieces that lie this close are one rule, or a double one.
_SAME_RULE = 0.35
#: A heading is no higher than this, or than this share of the table. It has writing in this share of the columns,
#: and at most so many lines for each. More are entries, whose rules were too faint to be found.
_HEADING, _HEADING_SHARE, _HEADED, _HEADING_LINES = 10.0, 0.35, 0.5, 5
#: The column that begins the entries has at least this share of the usual column's lines.
_KEY_SHARE = 0.6
#: An entry's first line has this share of the cells that most such lines have.
_FIRST_CELLS = 0.45
#: If under this share of the rows lack a line in that column, and have this share of the others' cells, and so many,
#: they are entries with a blank there.
_FEW, _FULL, _LEAST_CELLS = 0.3, 0.75, 3
#: Rules part the entries if this share of their bands hold the start of one; and dark and pale rules, if they make
#: this many bands to a start.
_BEGUN, _DARK_BANDS, _PALE_BANDS = 0.8, 0.6, 0.9


def entry_borders(
    points: Points, columns: Array, dark: Sequence[Points], pale: Sequence[Points], span: Array
) -> tuple[list[Points], bool]:
    """Those between the rows, from the top down, and whether the first row is a heading.

    The lines begin at these `points`, in these `columns`. The pieces of rules are `dark` or `pale`.
    """
    dark, every = (_between_lines(pieces, points, span) for pieces in (dark, [*dark, *pale]))
    heading = _under_heading(points, columns, dark)
    body = row_of(points, heading) == len(heading)
    starts = _starts(points[body, 1], columns[body])
    for rules, least in ((dark, _DARK_BANDS), (every, _PALE_BANDS)):
        below = [rule for rule in rules if (row_of(points[body], [rule]) == 0).any()]
        begun = len(np.unique(row_of(np.c_[np.full(len(starts), np.median(points[:, 0])), starts], below)))
        # A column with one line to a band shows the entries too, as their numbers do.
        cells = np.zeros((len(below) + 1, columns.max() + 1), int)
        np.add.at(cells, (row_of(points[body], below), columns[body]), 1)
        is_numbered = rules is dark and (cells == 1).mean(axis=0).max() >= _BEGUN
        if len(below) > 1 and begun >= max(_BEGUN * (len(below) + 1), 0 if is_numbered else least * len(starts)):
            return heading + below, bool(heading)
    starts = starts[starts - _ABOVE > points[body, 1].min()]
    return heading + [np.c_[span, [y - _ABOVE] * 2] for y in starts], bool(heading)


def row_of(points: Points, borders: Sequence[Points]) -> Array:
    """For each point of a baseline, how many borders lie above its writing."""
    above = (x_at(border[:, ::-1], points[:, 0]) < points[:, 1] - _MIDDLE for border in borders)
    return sum(above, np.zeros(len(points), int))


def _between_lines(pieces: Sequence[Points], points: Points, span: Array) -> list[Points]:
    """Whole rules; and of those between two lines, the first."""
    rules = [rule[:, ::-1] for rule in joined([piece[:, ::-1] for piece in pieces], span, _SAME_RULE)]
    return [rules[band] for band in np.unique(row_of(points, rules))[:-1]]


def _under_heading(points: Points, columns: Array, rules: list[Points]) -> list[Points]:
    """The rule under the heading, if there is one. Of a few rules near the top the last, and of many the first."""
    top, height = points[:, 1].min(), np.ptp(points[:, 1])
    high = [rule for rule in rules if rule[:, 1].mean() < top + min(_HEADING, _HEADING_SHARE * height)]
    count, above = len(set(columns)), (columns[row_of(points, [rule]) == 0] for rule in high)
    headed = [
        rule
        for rule, own in zip(high, above, strict=True)
        if len(set(own)) >= _HEADED * count and len(own) <= _HEADING_LINES * count
    ]
    if len(rules) <= len(high) + 1:
        return headed[-1:]
    return [
        rule for rule in headed[:1] if rule[:, 1].mean() > top + _ABREAST
    ]  # one line may be an entry on lined paper


def _abreast(y: Array) -> Array:
    """For each line, the number of the row of writing that it stands in."""
    rows, first = np.zeros(len(y), int), y.min()
    for at in np.argsort(y).tolist():
        if y[at] - first > _ABREAST:
            rows[y >= y[at]] += 1
            first = y[at]
    return rows


def _starts(y: Array, columns: Array) -> Array:
    """The heights of the rows of writing that begin an entry.

    Those are the rows with a line in the first well-filled column, and in enough others. Then each column counts by how
    much more often it has a line in such rows than in others, which makes up for a number that is missed.
    """
    rows = _abreast(y)
    filled = np.zeros((rows.max() + 1, columns.max() + 1), bool)
    filled[rows, columns] = True
    filled = filled[:, filled.any(axis=0)]
    counts, cells = filled.sum(axis=0), filled.sum(axis=1)
    key = filled[:, (counts >= _KEY_SHARE * np.median(counts)).argmax()]
    is_full = cells >= _FIRST_CELLS * np.median(cells[key])
    begins = numbered = is_full if _are_entries_too(cells, key & is_full) else key & is_full
    for _ in range(2 * (not begins.all())):
        first, later = ((filled[own].sum(axis=0) + 0.5) / (own.sum() + 1) for own in (begins, ~begins))
        odds = filled @ np.log(first / later) + ~filled @ np.log((1 - first) / (1 - later))
        begins = numbered | (odds + np.log((begins.sum() + 1) / (np.sum(~begins) + 1)) > 0)
    heights = np.bincount(rows, y) / np.bincount(rows)
    starts = heights[begins] if begins.any() else heights[:1]
    return starts[np.diff(starts, prepend=-np.inf) > 1.4 * _ABREAST]


def _are_entries_too(cells: Array, begins: Array) -> bool:
    """Whether the few rows of writing that begin no entry are as full as the rest, and only lack their first cell."""
    others, least = cells[~begins], max(_LEAST_CELLS, _FULL * np.median(cells[begins]))
    return bool(0 < len(others) < _FEW * len(cells) and np.median(others) >= least)
