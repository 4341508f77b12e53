"""An outline that keeps a line's own ascenders and descenders and leaves out its neighbours'."""

import cv2
import numpy as np

from ...imaging import Array, LineFrame, Points, kernel, simplified
from ..main_body import MainBody
from .baselines import Course

#: In main bodies: clear paper kept around the ink, which also holds hairlines too faint to find.
_MARGIN = 0.55
#: In main bodies: how far a flourish is followed beyond the ends of the baseline.
_FLOURISH = 3.0
_NEAR = np.ones((3, 3), np.uint8)
#: The cost of taking a pixel in: a little for any, a gain for the margin (bit 0) and for the line's
#: own ink (bit 1), a loss for a neighbour's (bit 2).
_COSTS = np.array([0.1 - 0.3 * (k & 1) - 8 * (k >> 1 & 1) + 6 * (k >> 2 & 1) for k in range(256)], np.float32)
#: The cost of each row by which the outline moves between neighbouring columns.
_JUMP = 0.12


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
    u, v, own = u[across], v[down], own[down, across]
    foreign = (cut[down, across] > 0).view(np.uint8) - own

    core = np.searchsorted(v, [-body, 0])
    own[core[0] : core[1]] = 1
    wanted = cv2.dilate(own, np.ones((2 * margin + 1, 2 * margin + 1), np.uint8))
    kinds = wanted + 2 * cv2.dilate(own, _NEAR) + 4 * cv2.dilate(foreign, _NEAR)
    cost = cv2.LUT(kinds, _COSTS)
    middle = int(core.sum() // 2)
    top = v[middle - _seam(cv2.transpose(cost[middle::-1]))] - step / 2
    bottom = v[middle + _seam(cv2.transpose(cost[middle:]))] + step / 2
    ring = np.vstack([frame.to_image(u, top), frame.to_image(u, bottom)[::-1]])
    return simplified(ring, 0.07 * body, closed=True)


def _seam(cost: Array) -> Array:
    """For each column (first axis), how far out to go so that the total cost taken in is least."""
    path = np.empty(len(cost), np.int64)
    _search(cost, _JUMP, np.zeros(cost.shape[1]), np.empty(cost.shape, np.int32), path)
    return path


@kernel
def _search(cost: Array, jump: float, total: Array, came: Array, path: Array) -> None:
    columns, rows = cost.shape
    for column in range(columns):
        best, origin = np.inf, 0
        for row in range(rows):
            best += jump
            best, origin = (best, origin) if best < total[row] else (total[row], row)
            total[row], came[column, row] = best, origin
        best = np.inf
        for row in range(rows - 1, -1, -1):
            best += jump
            best, origin = (best, origin) if best < total[row] else (total[row], came[column, row])
            total[row], came[column, row] = best, origin
        inside = 0.0
        for row in range(rows):
            inside += cost[column, row]
            total[row] += inside
    origin = 0
    for row in range(rows):
        origin = row if total[row] < total[origin] else origin
    for column in range(columns - 1, -1, -1):
        path[column], origin = origin, came[column, origin]
