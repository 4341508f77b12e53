"""The one mapping between a corrected line image and the scan."""

from dataclasses import dataclass

import numpy as np

from .arrays import Affine, Array, Grey, Points
from .geometry import apply, evenly
from .jit import kernel, part
from .mesh import Mesh
from .runs import Runs


@dataclass(frozen=True)
class LineMap:
    """Each column of the image is a straight segment of the scan.

    Column `columns[i]` runs from `top[i]` (its first row) to `bottom[i]` (its last). Columns in
    between are interpolated, and those beyond the ends extrapolated.
    """

    width: int
    height: int
    columns: Array
    top: Points
    bottom: Points

    def to_scan(self, points: Points) -> Points:
        """Where points of the line image lie in the scan."""
        moved = np.array(points, np.float64, order="C")
        _to_scan(moved.reshape(-1, 2), self.columns, self.top, self.bottom, self.height - 1.0)
        return moved

    def from_scan(self, points: Points) -> Points:
        """Where points of the scan lie in the line image."""
        moved = np.array(points, np.float64, order="C")
        _locate(moved, self.columns, self.top, self.bottom)
        return moved * (1, self.height - 1)

    def ends(self, x: Array) -> Points:
        """The tops of the columns at `x`, and their bottoms."""
        ends = np.empty((2, len(x), 2))
        _ends(np.array(x, np.float64), self.columns, self.top, self.bottom, ends)
        return ends

    def cut(self, image: Grey, from_scan: Affine, fill: int, runs: Runs) -> Grey:
        """The line, from the image that `from_scan` leads to; `fill` outside that and outside the runs."""
        ends = apply(from_scan, self.ends(np.arange(self.width)))
        return Mesh(ends, 1, self.height - 1).cut(image, self.height, self.width, fill, runs)

    def placement(self, to_page: Array) -> Array:
        """The affine map that puts the line image back where it stood on the page."""
        x = evenly(self.width - 1, 32)
        top, bottom = apply(to_page, self.ends(x))
        middle, off = (top + bottom) / 2, x - (self.width - 1) / 2
        step = off @ middle / (off @ off)  # of the straight line that fits best
        normal = np.array([-step[1], step[0]]) / np.hypot(*step)
        turn = np.array([step, normal * ((bottom - top) @ normal).sum() / len(x) / (self.height - 1)]).T
        centre = (self.width - 1) / 2, (self.height - 1) / 2
        return np.column_stack([turn, middle.sum(axis=0) / len(x) - turn @ centre])


def thinned(width: int, height: int, columns: Array, top: Points, bottom: Points, tolerance: float) -> LineMap:
    """A map with only the columns that interpolation could not replace, rounded as it is stored."""
    keep = np.zeros(len(columns), bool)
    _mark_corners(np.concatenate([top, bottom], axis=1), tolerance, np.full(4, -np.inf), np.full(4, np.inf), keep)
    return LineMap(
        width, height, *(each[keep].astype(np.float32).astype(np.float64) for each in (columns, top, bottom))
    )


@kernel
def _to_scan(points: Points, columns: Array, top: Points, bottom: Points, last_row: float) -> None:
    i = 0
    for n in range(len(points)):
        x, down = points[n, 0], points[n, 1] / last_row
        i, share = _column_at(x, columns, i)
        for axis in range(2):
            upper, lower = _between(top, i, share, axis), _between(bottom, i, share, axis)
            points[n, axis] = upper + down * (lower - upper)


@kernel
def _ends(x: Array, columns: Array, top: Points, bottom: Points, ends: Points) -> None:
    i = 0
    for n in range(len(x)):
        i, share = _column_at(x[n], columns, i)
        for axis in range(2):
            ends[0, n, axis], ends[1, n, axis] = _between(top, i, share, axis), _between(bottom, i, share, axis)


@part
def _between(points: Points, i: int | np.int64, share: float, axis: int) -> float:
    return points[i, axis] + share * (points[i + 1, axis] - points[i, axis])


@part
def _column_at(x: float, columns: Array, i: int) -> tuple[int, float]:
    """The given column before x, sought from `i`, and the share of the way to the next."""
    while i and columns[i] >= x:
        i -= 1
    while i < len(columns) - 2 and columns[i + 1] < x:
        i += 1
    return max(i, 0), (x - columns[i]) / (columns[i + 1] - columns[i])


@kernel
def _mark_corners(values: Array, tolerance: float, low: Array, high: Array, keep: Array) -> None:
    """Greedy piecewise-linear fit of evenly spaced rows, by narrowing the range of usable slopes."""
    keep[0] = keep[-1] = True
    start = 0
    for i in range(1, len(values)):
        for k in range(values.shape[1]):
            if not low[k] <= (values[i, k] - values[start, k]) / (i - start) <= high[k]:
                start, keep[i - 1] = i - 1, True
                for each in range(len(low)):
                    low[each], high[each] = -np.inf, np.inf
                break
        for k in range(values.shape[1]):
            low[k] = max(low[k], (values[i, k] - values[start, k] - tolerance) / (i - start))
            high[k] = min(high[k], (values[i, k] - values[start, k] + tolerance) / (i - start))


@kernel
def _locate(points: Points, columns: Array, top: Points, bottom: Points) -> None:
    """Replace each point by the column through it, and its share of the way down."""
    # In a mirrored scan, the image's right is on the other side of its columns.
    i = np.int64(0)  # a literal would have `_beside` compiled twice
    hand = 1.0 if _beside(top[-1, 0], top[-1, 1], top, bottom, i, 0.0)[0] >= 0 else -1.0
    for n in range(len(points)):
        x, y = points[n, 0], points[n, 1]
        while i and hand * _beside(x, y, top, bottom, i, 0.0)[0] <= 0:
            i -= 1
        while i < len(columns) - 2 and hand * _beside(x, y, top, bottom, i, 1.0)[0] > 0:
            i += 1
        start, end = _beside(x, y, top, bottom, i, 0.0)[0], _beside(x, y, top, bottom, i, 1.0)[0]
        share, bend = 0.5, 2 * (start + end) - 4 * _beside(x, y, top, bottom, i, 0.5)[0]
        for _ in range(4):  # Newton's method; between two columns the offset is a parabola, and nearly straight
            slope = end - start + bend * (2 * share - 1)
            share -= (start + share * (end - start + bend * (share - 1))) / slope if hand * slope < 0 else 0.0
        points[n, 0] = columns[i] + share * (columns[i + 1] - columns[i])
        points[n, 1] = _beside(x, y, top, bottom, i, share)[1]


@part
def _beside(x: float, y: float, top: Points, bottom: Points, i: int | np.int64, share: float) -> tuple[float, float]:
    """How far a point lies to the right of a column, and how far down it."""
    x0, y0 = _between(top, i, share, 0), _between(top, i, share, 1)
    dx, dy = _between(bottom, i, share, 0) - x0, _between(bottom, i, share, 1) - y0
    return (x - x0) * dy - (y - y0) * dx, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)
