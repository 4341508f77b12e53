"""Blocks of running text, and their reading order."""

import numpy as np

from ...imaging import Array, Points

#: All lengths are in line pitches. Each end of a line may reach this far into a gutter, but no
#: further than this share of the line.
_OVERHANG, _OVERHANG_SHARE = 0.7, 0.35
#: A gutter may be crossed by this many lines for each one on its emptier side.
_CROSSINGS = 0.2
#: Leans of a column's edge that are tried, as tangents. A photographed page is seldom a rectangle.
_LEANS = np.array([0, *(way * lean for lean in (0.01, 0.02, 0.035, 0.05) for way in (1, -1))])
#: Columns inside a page need this many lines on each side, and a blank this tall parts two regions.
_LEAST_ROWS, _BLANK = 3, 2.5
#: Lines that meet within this height are one row.
_SAME_ROW = 0.3
#: Lines that are steeper than this, as a cosine, are notes across the page; those this close are one note.
LEVEL, _SAME_NOTE = 0.8, 2.5


def reading_order(baselines: list[Points], pitch: float, *, right_to_left: bool = False) -> list[list[int]]:
    """Indices of the lines, grouped into regions, with columns whole.

    Lines that lie upside down follow in their own order, and notes across the page come last.
    The page is cut again and again. A channel that next to no line crosses separates columns. Without
    one, the lines that span the columns (headings) or the tall blanks divide the page into bands.
    """
    if not baselines:
        return []
    ends = np.array([line[[0, -1]] for line in baselines]) / pitch
    chords = ends[:, 1] - ends[:, 0]
    level = chords[:, 0] >= LEVEL * np.hypot(*chords.T)
    heights = np.array([line[:, 1].mean() for line in baselines]) / pitch
    sides = -ends[:, ::-1, 0] if right_to_left else ends[..., 0]
    boxes = np.c_[sides, heights, ends[:, ::-1, 1] if right_to_left else ends[..., 1]]  # left, right, y; y at each end
    regions: list[list[int]] = []
    waiting = [np.flatnonzero(level)] if level.any() else []
    while waiting:
        group = waiting.pop()
        if parts := _columns(boxes[group]) or _bands(boxes[group]):
            waiting += [group[part] for part in parts[::-1]]
        else:
            regions.append(group[_top_down(boxes[group])].tolist())
    inverted = np.flatnonzero(~level & (-chords[:, 0] >= LEVEL * np.hypot(*chords.T)))
    turned = reading_order([-baselines[i] for i in inverted], pitch, right_to_left=right_to_left)
    steep = np.setdiff1d(np.flatnonzero(~level), inverted)
    return regions + [inverted[region].tolist() for region in turned] + _notes(ends, steep)


def lean_of(x: Array, y: Array) -> float:
    """The tangent at which these starts of lines fall best into columns."""
    starts = np.sort(x - _LEANS[:, None] * y, axis=1)
    return float(_LEANS[np.sqrt(np.diff(starts, axis=1) + 0.05).sum(axis=1).argmin()]) if len(x) >= 12 else 0.0


def _cores(boxes: Array) -> tuple[Array, Array]:
    """Left and right of each line without what may overhang, with the columns stood upright."""
    left, right, y = boxes[:, :3].T
    lean = lean_of(left, y)
    trim = np.minimum(_OVERHANG, _OVERHANG_SHARE * (right - left))
    return left - lean * y + trim, right - lean * y - trim


def _columns(boxes: Array) -> list[Array]:
    """Cut at the clearest channel, unless a heading lies across it."""
    (left, right), y = _cores(boxes), boxes[:, 2]
    cuts = np.unique(left)[1:, None] - 1e-6
    before, after = right <= cuts, left >= cuts
    crossing = ~before & ~after
    share = crossing.sum(axis=1) / np.maximum(np.minimum(before.sum(axis=1), after.sum(axis=1)), 1e-9)
    for i in np.argsort(share, kind="stable"):
        if share[i] > _CROSSINGS:
            break
        if not before[i].any():
            continue
        top, bottom = max(y[before[i]].min(), y[after[i]].min()), min(y[before[i]].max(), y[after[i]].max())
        if bottom - top < -0.5:  # offset, not side by side
            continue
        beside = y[~crossing[i]]
        # A line that crosses among others is a stray join or a long word; one with room about it is a heading.
        if all(np.abs(beside - at).min() < 0.6 and top - 0.5 < at < bottom + 0.5 for at in y[crossing[i]]):
            first = (left + right) / 2 < cuts[i]
            return [np.flatnonzero(first), np.flatnonzero(~first)]
    return []


def _bands(boxes: Array) -> list[Array]:
    """Split off the tallest run of lines that does fall into columns, or else at the tall blanks."""
    order = np.argsort(boxes[:, 2], kind="stable")
    (left, right), y = _cores(boxes[order]), boxes[order, 2]
    best = (0, 0, 0)
    for x in np.unique(left)[1:] - 1e-6:
        crossing = np.r_[-1, np.flatnonzero((left < x) & (right > x)), len(order)]
        before = np.r_[0, np.cumsum(right <= x)]
        start, end = crossing[:-1] + 1, crossing[1:]
        on_left = before[end] - before[start]
        pairs = np.minimum(on_left, end - start - on_left)
        best = max(best, (int(pairs.max()), int(start[pairs.argmax()]), int(end[pairs.argmax()])))
    if best[0] >= _LEAST_ROWS and best[2] - best[1] < len(order):
        return [part for part in np.split(order, best[1:]) if len(part)]
    blanks = np.flatnonzero(np.diff(y) > _BLANK) + 1
    return np.split(order, blanks) if len(blanks) else []


def _top_down(boxes: Array) -> list[int]:
    """By height, except that a line comes right after the one that it continues."""
    order: list[int] = []
    for i in np.argsort(boxes[:, 2], kind="stable").tolist():
        at = len(order)
        while (
            at
            and boxes[order[at - 1], 0] > boxes[i, 1] - _OVERHANG
            and abs(boxes[order[at - 1], 3] - boxes[i, 4]) < _SAME_ROW
        ):
            at -= 1
        order.insert(at, i)
    return order


def _notes(ends: Array, steep: Array) -> list[list[int]]:
    """Neighbours that run the same way, each note from its own top down."""
    notes, rest = [], steep[np.argsort(ends[steep, 0, 0], kind="stable")].tolist()
    while rest:
        note = [rest.pop(0)]
        along = (chord := ends[note[0], 1] - ends[note[0], 0]) / max(np.hypot(*chord), 1e-9)
        u, v = ends @ along, (ends @ (-along[1], along[0])).mean(axis=1)
        for i in note:  # grows as it goes
            near = [j for j in rest if abs(v[j] - v[i]) < _SAME_NOTE and u[j, 0] < min(u[i, 1], u[j, 1]) > u[i, 0]]
            note += near
            rest = [j for j in rest if j not in near]
        notes.append(sorted(note, key=v.__getitem__))
    return notes
