"""An outline that keeps a line's own ascenders and descenders and leaves out its neighbours'."""

import cv2
import numpy as np

from ...imaging import Array, LineFrame, Points, kernel, part, simplified
from ..main_body import MainBody
from .baselines import Course

#: In main bodies: clear paper kept around the ink, which also holds hairlines too faint to find.
_MARGIN = 0.55
#: In main bodies: how far a flourish is followed beyond the ends of the baseline.
_FLOURISH = 3.0
#: The cost of taking a pixel in: a little for any, a gain for the margin (bit 0) and for the line's
#: own ink (bit 1), a loss for a neighbour's (bit 2).
_COSTS = np.array([10 - 30 * (k & 1) - 800 * (k >> 1 & 1) + 600 * (k >> 2) for k in range(8)])
#: The cost of each row by which the outline moves between neighbouring columns.
_JUMP = 12
#: Where an outline keeps its distance from the baseline, so many columns are taken as straight.
_STRAIGHT = 8


def trace_outline(owner: Array, number: int, course: Course, slant_deg: float, size: MainBody) -> Points:
    """Trace above and below the ink, along slanted columns so that leaning strokes stay apart."""
    body, frame = course.body, LineFrame(course.baseline, slant_deg)
    step = max(1.0, body / 10)
    above, below = max(4.2 * body, size.pitch), max(3 * body, 0.75 * size.pitch)
    u = np.arange(-_FLOURISH * body, frame.length + _FLOURISH * body, step)
    v = np.arange(-above, below, step)
    cut = frame.cut_labels(owner, u, v)
    own = (cut == number).view(np.uint8)
    margin = round(_MARGIN * body / step)
    (columns,) = (own.max(axis=0) | ((u >= 0) & (u <= max(frame.length, step)))).nonzero()
    (rows,) = (own.max(axis=1) | ((v >= -body - step) & (v <= 0))).nonzero()
    across = slice(max(0, columns[0] - margin // 2), columns[-1] + margin // 2 + 2)
    down = slice(max(0, rows[0] - margin - 1), rows[-1] + margin + 2)  # further out, nothing is worth taking in
    u, v, own = u[across], v[down], own[down, across].copy()

    first, last = v.searchsorted([-body, 0]).tolist()
    own[first:last] = 1
    wanted = cv2.dilate(own, np.ones((2 * margin + 1, 2 * margin + 1), np.uint8))
    marks = np.zeros((len(v) + 2, len(u) + 2), np.uint8)
    _add_ink(cut, number, own, down.start, across.start, marks, wanted)
    kinds, middle = cv2.transpose(wanted), (first + last) // 2
    totals, path, sides = np.empty((len(u) + 1, len(v)), np.int32), np.empty((2, len(u)), np.int64), []
    for way in (-1, 1):
        columns, rows = path[:, : _seam(kinds, middle, way, totals, path)]
        sides.append(frame.to_image(u[columns], v[rows] + way * step / 2)[::way])
    return simplified(np.concatenate(sides), 0.07 * body, closed=True)


@kernel
def _add_ink(labels: Array, number: int, own: Array, top: int, left: int, marks: Array, kinds: Array) -> None:
    """Set the bits for the line's own ink and for a neighbour's, where those are at a pixel or next to it."""
    rows, columns = kinds.shape
    for y in range(rows):
        for x in range(columns):
            label = labels[np.uint64(top + y), np.uint64(left + x)]
            marks[y + 1, x + 1] = 2 * own[y, x] + 4 * ((label > 0) & (label != np.uint16(number)))
    for y in range(rows):
        for near in range(3):
            for x in range(columns):
                kinds[y, x] |= marks[y + near, x] | marks[y + near, x + 1] | marks[y + near, x + 2]


@kernel
def _seam(kinds: Array, middle: int, way: int, totals: Array, path: Array) -> int:
    """How far to go from the middle in each column (first axis), so that the total cost taken in is least.

    `totals` is room for the least cost of arriving at each place, against that of the middle, and has one column more.
    `path` gets columns and their rows, from the last one back, where the outline turns; and they are counted.
    """
    rows = kinds.shape[1] - middle if way > 0 else middle + 1
    _arrive(kinds, middle, way, rows, totals)
    at, count, before = _cheapest(totals, len(kinds), rows), 0, -1
    for column in range(len(kinds) - 1, -1, -1):
        here, at = at, _came_from(totals, column, at, rows)
        path[0, count], path[1, count] = column, middle + way * here
        count, before = count + (here != before or here != at or not column % _STRAIGHT), here
    return count


@part
def _arrive(kinds: Array, middle: int, way: int, rows: int, totals: Array) -> None:
    for row in range(rows):
        totals[0, row] = 0
    for column in range(len(kinds)):
        inside, best = 0, 2**40
        for row in range(rows):
            inside += _COSTS[kinds[column, np.uint64(middle + way * row)]]
            totals[column + 1, row] = best = min(best + _JUMP, totals[column, row] + inside)
        for row in range(rows):
            back = np.uint64(rows - 1 - row)
            totals[column + 1, back] = best = min(best + _JUMP, totals[column + 1, back])
        for row in range(rows):
            totals[column + 1, row] -= best


@part
def _cheapest(totals: Array, column: int, rows: int) -> int:
    at = 0
    for row in range(rows):
        at = row if totals[column, row] < totals[column, at] else at
    return at


@part
def _came_from(totals: Array, column: int, at: int, rows: int) -> int:
    """The row, in the column before, of the cheapest way to this place."""
    while at > 0 and totals[column, at - 1] + _JUMP == totals[column, at]:
        at -= 1
    while at < rows - 1 and totals[column, at + 1] + _JUMP == totals[column, at]:
        at += 1
    return at
