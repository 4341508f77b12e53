"""A line of writing as a straight, upright strip."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import Array, Ink, Points
from .geometry import apply, densified, tangent
from .jit import kernel, part
from .mesh import Mesh
from .runs import Runs, runs_of
from .statistics import hump, smoothed

#: The main body of every strip is this many pixels high.
BODY = 14
#: Rows of a strip above and below its baseline.
ABOVE, BELOW = round(4.3 * BODY), 3 * BODY
#: The row through the middle of the main body.
MIDDLE = ABOVE - BODY / 2
#: A word's main body is at least this share of its image's height, and this many pixels. A thinner core is an
#: underline or a cross stroke.
_LEAST_BODY_SHARE, _LEAST_BODY = 0.2, 4


class LineFrame:
    """Coordinates `[u, v]` that follow a baseline: u along it, v down its slanted strokes.

    The unit is a pixel of the image. v is 0 on the baseline; u is 0 at its start.
    """

    def __init__(self, baseline: Points, slant_deg: float = 0.0) -> None:
        self._bend, self._chord = np.array(baseline, np.float64, order="C"), np.empty((3, 2))
        self.length = _lay_out(self._bend, tangent(slant_deg), self._chord)

    @property
    def along(self) -> Array:
        """A step in u, but for the bend."""
        return self._chord[0]

    @property
    def down(self) -> Array:
        """A step in v."""
        return self._chord[1]

    def to_image(self, u: Array, v: Array | float) -> Points:
        """Points of the image. `v` is one number or one for each u; or several rows of either."""
        u, v = np.array(u, np.float64), np.array(v, np.float64, order="C")
        rows = v.shape[:-1]
        if u.ndim != 1 or len(rows) > 1 or v.shape[-1:] not in ((), (1,), u.shape):  # the kernel checks no bounds
            raise ValueError(f"u of shape {u.shape} does not go with v of shape {v.shape}")
        points = np.empty((*rows, len(u), 2))
        _to_image(u, v.ravel(), rows[0] if rows else 1, self._bend, self._chord, points.ravel())
        return points

    def from_image(self, points: Points) -> Points:
        """The inverse of `to_image`."""
        result = np.array(points, np.float64, order="C")
        _from_image(result, self._bend, self._chord)
        return result

    def cut(self, ink: Ink, u: Array, v: Array, runs: Runs | None = None) -> Ink:
        """Sample the ink bilinearly, with a column for each u and a row for each of the evenly spaced v."""
        return Mesh(self.to_image(u, np.array([[v[0]], [v[-1]]])), 1, max(len(v) - 1, 1)).cut(
            ink, len(v), len(u), 0, runs
        )

    def cut_labels(self, labels: Array, u: Array, v: Array) -> Array:
        """The same for values that must not be mixed, at any v."""
        result = np.zeros((len(v), len(u)), labels.dtype)
        _nearest(labels, _fixed(self.to_image(u, 0.0) + 0.5), _fixed(v[:, None] * self.down), result)
        return result


def _fixed(points: Points) -> Array:
    """In 256ths of a pixel."""
    return (points * 256).astype(np.int64)


@kernel
def _lay_out(baseline: Points, shear: float, chord: Array) -> float:
    """Fill `chord` with the two steps and the origin, and give the baseline's points in those. Returns its length."""
    x, y = baseline[0, 0], baseline[0, 1]
    length = math.hypot(baseline[-1, 0] - x, baseline[-1, 1] - y)
    cos, sin = ((baseline[-1, 0] - x) / length, (baseline[-1, 1] - y) / length) if length else (1.0, 0.0)
    chord[0, 0], chord[1, 0], chord[2, 0] = cos, -sin - shear * cos, x
    chord[0, 1], chord[1, 1], chord[2, 1] = sin, cos - shear * sin, y
    furthest = 0.0
    for n in range(len(baseline)):
        dx, dy = baseline[n, 0] - x, baseline[n, 1] - y
        furthest = max(furthest, chord[1, 1] * dx - chord[1, 0] * dy)
        baseline[n, 0], baseline[n, 1] = furthest, cos * dy - sin * dx
    return length


@kernel
def _to_image(u: Array, v: Array, rows: int, bend: Points, chord: Array, result: Array) -> None:
    a, b, c, d, x, y = chord[0, 0], chord[1, 0], chord[0, 1], chord[1, 1], chord[2, 0], chord[2, 1]
    for row in range(rows):
        piece = 0, np.inf, np.inf, 0.0, 0.0
        for n in range(len(u)):
            piece = piece if piece[1] <= u[n] < piece[2] else _piece_at(u[n], bend, piece[0])
            at = np.uint64(row * len(u) + n)
            down = v[np.uint64(row) if len(v) == rows else at] + piece[3] + piece[4] * u[n]
            result[at + at], result[at + at + np.uint64(1)] = a * u[n] + b * down + x, c * u[n] + d * down + y


@kernel
def _from_image(points: Points, bend: Points, chord: Array) -> None:
    a, b, c, d, x, y = chord[0, 0], chord[1, 0], chord[0, 1], chord[1, 1], chord[2, 0], chord[2, 1]
    piece = 0, np.inf, np.inf, 0.0, 0.0
    for n in range(len(points)):
        dx, dy = points[n, 0] - x, points[n, 1] - y
        u = d * dx - b * dy
        piece = piece if piece[1] <= u < piece[2] else _piece_at(u, bend, piece[0])
        points[n, 0], points[n, 1] = u, a * dy - c * dx - piece[3] - piece[4] * u


@part
def _piece_at(u: float, bend: Points, i: int) -> tuple[int, float, float, float, float]:
    """Its number, sought from `i`; its ends; its offset and its slope. Beyond its points the bend is level."""
    while i and bend[i - 1, 0] > u:
        i -= 1
    while i < len(bend) and bend[i, 0] <= u:
        i += 1
    low, high = bend[i - 1, 0] if i else -np.inf, bend[i, 0] if i < len(bend) else np.inf
    slope = (bend[i, 1] - bend[i - 1, 1]) / (high - low) if 0 < i < len(bend) else 0.0
    return i, low, high, bend[max(i - 1, 0), 1] - slope * bend[max(i - 1, 0), 0], slope


@kernel
def _nearest(labels: Array, base: Array, offsets: Array, result: Array) -> None:
    for row in range(len(offsets)):
        dx, dy = offsets[row, 0], offsets[row, 1]
        for column in range(len(base)):
            x, y = np.uint64((base[column, 0] + dx) >> 8), np.uint64((base[column, 1] + dy) >> 8)
            if x < np.uint64(labels.shape[1]) and y < np.uint64(labels.shape[0]):
                result[row, column] = labels[y, x]


@dataclass(frozen=True)
class Strip:
    """The ink of one line. Column c lies at u = `start + c * step`; row `ABOVE` is the baseline."""

    ink: Ink
    frame: LineFrame
    start: float
    step: float
    top: Array  # v of the outline above each column
    bottom: Array

    def u(self, columns: Array) -> Array:
        """Frame coordinates of columns."""
        return self.start + columns * self.step


def cut_strip(ink: Ink, frame: LineFrame, polygon: Points, body: float) -> Strip:
    """The ink inside a line's outline, at the standard size."""
    step = body / BODY
    outline = frame.from_image(densified(polygon, body))
    start = float(outline[:, 0].min())
    width = int((outline[:, 0].max() - start) / step) + 2
    ring = np.rint(apply(np.array([[1 / step, 0, -start / step], [0, 1 / step, ABOVE]]), outline)).astype(np.int32)
    strip = np.zeros((ABOVE + BELOW, width), np.uint8)
    cv2.fillPoly(strip, [ring], (255,))
    top, bottom = column_extents(strip)
    first, last = top.min(), bottom.max() + 1
    u, v = start + step * np.arange(width), step * np.arange(first - ABOVE, last - ABOVE)
    strip[first:last] = frame.cut(ink, u, v, runs_of(strip[first:last]))
    return Strip(strip, frame, start, step, (top - ABOVE - 0.5) * step, (bottom - ABOVE + 0.5) * step)


def column_extents(mask: Array) -> tuple[Array, Array]:
    """The first and last marked row of each column of a strip; the main body where there is none."""
    top, bottom = np.empty(mask.shape[1], np.int16), np.empty(mask.shape[1], np.int16)
    _extents(mask, top, bottom)
    return top, bottom


@kernel
def _extents(mask: Array, top: Array, bottom: Array) -> None:
    for column in range(mask.shape[1]):
        top[column], bottom[column] = len(mask), -1
    for row in range(len(mask)):
        for column in range(mask.shape[1]):
            top[column] = min(top[column], np.int16(row if mask[row, column] else len(mask)))
            bottom[column] = max(bottom[column], np.int16(row if mask[row, column] else -1))
    for column in range(mask.shape[1]):
        if bottom[column] < 0:
            top[column], bottom[column] = ABOVE - BODY, ABOVE


def core_rows(ink: Array, near: slice = slice(None)) -> tuple[float, float]:
    """Top and bottom of the core region: the rows about the busiest one that cross half as many
    strokes. The busiest row is sought among the rows `near`."""
    edges = np.empty(len(ink))
    _edges(np.ascontiguousarray(ink), edges)
    return hump(smoothed(edges, 1.0), near)


@kernel
def _edges(ink: Ink, result: Array) -> None:
    """How much the ink rises and falls along each row."""
    for y in range(len(ink)):
        total = np.int32(ink[y, 0])
        for x in range(ink.shape[1] - 1):
            total += np.int32(max(ink[y, x], ink[y, x + 1]) - min(ink[y, x], ink[y, x + 1]))
        result[y] = total


def core_height(ink: Ink, top: float, bottom: float) -> float:
    """The main body, in pixels, of a word or line with these `core_rows`."""
    return max(bottom - top, _LEAST_BODY_SHARE * len(ink), _LEAST_BODY)
