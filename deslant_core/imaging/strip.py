"""A line of writing as a straight, upright strip."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import Array, Ink, Points
from .geometry import apply, densified, invert, paired, tangent
from .jit import kernel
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
        (x, y), (dx, dy) = baseline[0].tolist(), (baseline[-1] - baseline[0]).tolist()
        self.length, shear = math.hypot(dx, dy), tangent(slant_deg)
        cos, sin = (dx / self.length, dy / self.length) if self.length else (1.0, 0.0)
        self._to_image = np.array([[cos, -sin - shear * cos, x], [sin, cos - shear * sin, y]])
        self.along, self.down = self._to_image[:, 0], self._to_image[:, 1]
        self._from_image = invert(self._to_image)
        u, self._bend = apply(self._from_image, baseline).T
        self._knots = np.maximum.accumulate(u)

    def to_image(self, u: Array, v: Array | float) -> Points:
        """Points of the image, for arrays of one shape."""
        return apply(self._to_image, paired(u, v + np.interp(u, self._knots, self._bend)))

    def from_image(self, points: Points) -> Points:
        """The inverse of `to_image`."""
        result = apply(self._from_image, points)
        result[:, 1] -= np.interp(result[:, 0], self._knots, self._bend)
        return result

    def cut(self, ink: Ink, u: Array, v: Array, inside: Array | None = None) -> Ink:
        """Sample the ink bilinearly, with a column for each u and a row for each v; 0 where `inside` is."""
        inside = np.ones((len(v), len(u)), np.uint8) if inside is None else inside
        result = np.zeros((len(v), len(u)), np.uint8)
        base, offsets = _fixed(self.to_image(u, 0.0)), _fixed(v[:, None] * self.down)
        _bilinear(ink.ravel(), len(ink), ink.shape[1], base, offsets, inside, result)
        return result

    def cut_labels(self, labels: Array, u: Array, v: Array) -> Array:
        """The same for values that must not be mixed."""
        result = np.zeros((len(v), len(u)), labels.dtype)
        _nearest(labels, _fixed(self.to_image(u, 0.0) + 0.5), _fixed(v[:, None] * self.down), result)
        return result


def _fixed(points: Points) -> Array:
    """In 256ths of a pixel."""
    return (points * 256).astype(np.int64)


@kernel
def _bilinear(pixels: Array, rows: int, columns: int, base: Array, offsets: Array, inside: Array, result: Ink) -> None:
    """Unsigned, so one comparison finds both sides of the image."""
    height, width, one = np.uint64(rows - 1), np.uint64(columns), np.uint64(1)
    for row in range(len(offsets)):
        dx, dy = offsets[row, 0], offsets[row, 1]
        for column in range(len(base)):
            if not inside[row, column]:
                continue
            x, y = base[column, 0] + dx, base[column, 1] + dy
            if np.uint64(x >> 8) < width - one and np.uint64(y >> 8) < height:
                at = np.uint64(y >> 8) * width + np.uint64(x >> 8)
                a, b, c, d = pixels[at], pixels[at + one], pixels[at + width], pixels[at + width + one]
                if a | b | c | d:
                    upper = np.int64(a) * (256 - (x & 255)) + np.int64(b) * (x & 255)
                    lower = np.int64(c) * (256 - (x & 255)) + np.int64(d) * (x & 255)
                    result[row, column] = (upper * (256 - (y & 255)) + lower * (y & 255) + 32768) >> 16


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
    ring = np.round((outline - (start, 0)) / step + (0, ABOVE)).astype(np.int32)
    strip = np.zeros((ABOVE + BELOW, width), np.uint8)
    cv2.fillPoly(strip, [ring], (255,))
    top, bottom = column_extents(strip)
    first, last = top.min(), bottom.max() + 1
    u, v = start + step * np.arange(width), step * np.arange(first - ABOVE, last - ABOVE)
    strip[first:last] = frame.cut(ink, u, v, strip[first:last])
    return Strip(strip, frame, start, step, (top - ABOVE - 0.5) * step, (bottom - ABOVE + 0.5) * step)


def column_extents(mask: Array) -> tuple[Array, Array]:
    """The first and last marked row of each column of a strip; the main body where there is none."""
    extents = np.empty((2, mask.shape[1]), np.int32)
    _extents(mask, *extents)
    return extents[0], extents[1]


@kernel
def _extents(mask: Array, top: Array, bottom: Array) -> None:
    for column in range(mask.shape[1]):
        top[column], bottom[column] = len(mask), -1
    for row in range(len(mask)):
        for column in range(mask.shape[1]):
            top[column] = min(top[column], row if mask[row, column] else len(mask))
            bottom[column] = row if mask[row, column] else bottom[column]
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
