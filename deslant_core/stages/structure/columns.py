"""The columns of a table, from its rules and from the gaps that its rows share.

All is level, and lengths are in sizes of the writing. A border is a polyline from the top down.
"""

from collections.abc import Sequence

import numpy as np

from ...imaging import Array, Points, stretches
from .order import lean_of

#: Pieces that lie this close are one rule, and rules this close a double one. No column is narrower.
_SAME_RULE = 0.6
#: Share of the table's height that a column rule runs through.
_LONG = 0.5
#: So many rules, of which this share lie evenly and closer than this, are squared paper.
_SQUARES, _EVEN, _WIDEST_SQUARE = 8, 0.7, 1.5
#: Each end of a line may reach this far into a gap, but no further than this share of the line.
_OVERHANG, _OVERHANG_SHARE = 0.25, 0.3
#: A gap may be crossed by this many lines for each one on its emptier side, which has at least so many.
_CROSSINGS, _LEAST_LINES = 0.3, 2
#: Between column rules, a gap parts two columns only if this share of the lines on its fuller side face one, and no
#: line crosses it. Dates and dittos line up within a column too, but its heading stands over all their parts.
_FACING = 0.6
#: Beyond the frame there are fewer lines than this share of a column's: only ticks and notes.
_BEYOND_FRAME = 0.4
_STEP = 0.1


def column_borders(starts: Points, ends: Points, rules: Sequence[Points]) -> list[Points]:
    """Those between the columns, from left to right, for lines with these ends. Empty ruled columns count too."""
    y = (starts[:, 1] + ends[:, 1]) / 2
    span = np.array([y.min() - 1, y.max() + 0.5])
    ruled = _column_rules(rules, span)
    lean = (
        float(np.median([np.diff(rule[[0, -1], 0])[0] for rule in ruled]) / np.ptp(span))
        if ruled
        else lean_of(starts[:, 0], y)
    )
    trim = np.minimum(_OVERHANG, _OVERHANG_SHARE * (ends[:, 0] - starts[:, 0]))
    left, right = starts[:, 0] + trim - lean * y, ends[:, 0] - trim - lean * y
    own = column_of((starts + ends) / 2, ruled)
    # The outermost rules are the frame, unless the writing goes on beyond them.
    counts = np.bincount(own, minlength=len(ruled) + 1)
    is_frame = counts[[0, -1]] < max(_LEAST_LINES, _BEYOND_FRAME * np.median(counts[counts > 0]))
    inner = ruled[int(is_frame[0]) : len(ruled) - int(is_frame[1])]
    gaps = [x for n in np.unique(own) for x in _gaps(left[own == n], right[own == n], is_ruled=len(inner) > 1)]
    borders = inner + [np.c_[x + lean * span, span] for x in gaps]
    return sorted(borders, key=lambda border: border[:, 0].mean())


def column_of(points: Points, borders: Sequence[Points]) -> Array:
    """For each point, how many borders lie to its left."""
    return sum((x_at(border, points[:, 1]) < points[:, 0] for border in borders), np.zeros(len(points), int))


def x_at(border: Points, y: Array) -> Array:
    """Where a border passes these heights."""
    return np.interp(y, border[:, 1], border[:, 0])


def joined(pieces: Sequence[Points], span: Array, apart: float) -> list[Points]:
    """Pieces that run down, as whole rules through most of the `span`, from left to right."""
    if not pieces:
        return []
    chords = np.array([piece[-1] - piece[0] for piece in pieces])
    lean = np.average(chords[:, 0] / chords[:, 1], weights=chords[:, 1] ** 2)
    y, groups = np.linspace(span[0], span[1], 24), list[list[int]]()
    # Beyond its ends a piece goes on as most do, so that the longest ones can gather the others.
    courses = np.array([np.interp(y, piece[:, 1], piece[:, 0] - lean * piece[:, 1]) + lean * y for piece in pieces])
    seen = np.array([(y >= piece[0, 1]) & (y <= piece[-1, 1]) for piece in pieces])
    for at in (at for at in np.argsort(-chords[:, 1]).tolist() if seen[at].any()):
        near = (group for group in groups if np.abs(courses[group[0]] - courses[at])[seen[at]].mean() < apart)
        if group := next(near, None):
            group.append(at)
        else:
            groups.append([at])
    rules = []
    for group in groups:
        if (known := seen[group].any(axis=0)).mean() >= _LONG:
            x = (courses[group] * seen[group]).sum(axis=0)[known] / seen[group].sum(axis=0)[known]
            rules.append(np.c_[np.interp(y, y[known], x - lean * y[known]) + lean * y, y])
    return sorted(rules, key=lambda rule: rule[:, 0].mean())


def _column_rules(pieces: Sequence[Points], span: Array) -> list[Points]:
    steps = np.diff([rule[:, 0].mean() for rule in joined(pieces, span, _SAME_RULE / 3)])
    step = np.median(steps) if len(steps) >= _SQUARES else np.inf
    if step < _WIDEST_SQUARE and np.mean(np.abs(steps / step - 1) < 0.2) > _EVEN:
        return []
    return joined(pieces, span, _SAME_RULE)


def _gaps(left: Array, right: Array, *, is_ruled: bool) -> list[float]:
    """The middles of the channels between lines that reach from `left` to `right`."""
    x = np.arange(left.min(), right.max(), _STEP)
    counts = ((left[:, None] <= x) & (right[:, None] >= x)).sum(axis=0)

    def within(start: int, end: int) -> list[float]:
        own = counts[start:end]
        before, after = np.maximum.accumulate(own), np.maximum.accumulate(own[::-1])[::-1]
        sides = np.minimum(before, after)
        is_gap = (own == 0) & (sides >= _FACING * own.max(initial=0)) if is_ruled else own < _CROSSINGS * sides
        if not (is_gap := is_gap & (sides >= _LEAST_LINES)).any():
            return []
        # Of two channels that no line crosses, that between the fuller columns comes first.
        crossed = np.where(is_gap, (own + 0.01) / np.maximum(sides, 1), 1)
        first, last = stretches(crossed == crossed.min())
        at = start + int((first + last)[(last - first).argmax()]) // 2
        return [*within(start, at), float(x[at]), *within(at + 1, end)]

    return within(0, len(x))
