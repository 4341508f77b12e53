"""Word skew from the line through the centres of mass of a word's left and right parts.

Papandreou and Gatos, "A coarse to fine skew estimation technique for handwritten words" (2013).
The ink's coordinates are rotated in place of the image, which spares resampling.
"""

import math

import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel, part

#: The paper stops at a step below this many degrees, or after this many rounds.
_ACCURACY_DEG, _ROUNDS = 0.1, 4


def two_halves(ink: Ink) -> float:
    """Blumenstein, Cheng and Liu: the centres of the left and the right half."""
    return float(np.degrees(_inclination(*ink_points(ink)[:2], 1 / 2, 0.0, -np.inf, np.inf)))


def overlapping_parts(ink: Ink) -> float:
    """The centres of the first and the last two thirds, moved apart by the overlap (equations 2 to 6).

    That shift about halves the angle. It is kept, as published.
    """
    return float(np.degrees(_inclination(*ink_points(ink)[:2], 2 / 3, 1 / 3, -np.inf, np.inf)))


def coarse_to_fine(ink: Ink) -> float:
    """The paper's recipe: overlapping parts, then up to four rounds inside the core region.

    The paper only cites its core-region detector. Here each row's ink is reinforced by the number
    of strokes it crosses, and the core is the band about the top of that profile above half of it.
    """
    return float(np.degrees(iterate(ink, _ROUNDS, 1 / 3)[0]))


def ink_points(ink: Ink) -> tuple[Array, Array, Array]:
    """x and y of each ink pixel, and 1 where paper lies to its left."""
    points = np.empty((3, ink.size))
    count = _list_ink(ink, points)
    return points[0, :count], points[1, :count], points[2, :count]


@kernel
def _list_ink(ink: Ink, points: Array) -> int:
    """Column by column, so that neighbours in the list are not added to the same row of a profile, and wait."""
    count = np.uint64(0)
    for column in range(ink.shape[1]):
        left = np.uint64(max(column - 1, 0))
        for row in range(ink.shape[0]):  # paper is listed too, and overwritten: a branch would mostly be a surprise
            points[0, count], points[1, count] = column, row
            points[2, count] = (column == 0) | (ink[row, left] < INK_LEVEL)
            count += np.uint64(ink[row, column] >= INK_LEVEL)
    return int(count)


def iterate(ink: Ink, rounds: int, apart: float) -> tuple[float, float]:
    """The skew in radians after the coarse step and `rounds` fine ones, and the core's height."""
    x, y, starts = ink_points(ink)
    return _iterate(x, y, starts, np.empty_like(x), np.empty_like(y), np.empty((sum(ink.shape) + 8, 5)), rounds, apart)


@kernel
def _iterate(
    x: Array, y: Array, starts: Array, u: Array, v: Array, counts: Array, rounds: int, apart: float
) -> tuple[float, float]:
    total, height = _inclination(x, y, 2 / 3, 1 / 3, -np.inf, np.inf), 1.0
    for _ in range(rounds):
        cos, sin = math.cos(total), math.sin(total)
        for i in range(len(x)):
            u[i], v[i] = x[i] * cos - y[i] * sin, x[i] * sin + y[i] * cos
        top, bottom = _core(v, starts, counts)
        step, height = _inclination(u, v, 2 / 3, apart, top, bottom), bottom - top
        total += step
        if abs(step) < math.radians(_ACCURACY_DEG):
            break
    return total, height


@kernel
def _inclination(x: Array, y: Array, share: float, apart: float, top: float, bottom: float) -> float:
    """Radians. Each part is `share` of the width; only ink between `top` and `bottom` counts."""
    left, right = _extremes(x)
    first = _centre(x, y, left, left + share * (right - left), top, bottom)
    last = _centre(x, y, left + (1 - share) * (right - left), np.inf, top, bottom)
    run = last[0] - first[0] + apart * (right - left)
    return np.arctan((first[1] - last[1]) / run) if run > 0 else 0.0  # not if either is empty


@part
def _centre(x: Array, y: Array, left: float, right: float, top: float, bottom: float) -> tuple[float, float]:
    """The centre of the points in a box; NaN if there are none."""
    across = down = count = 0.0
    for i in range(len(x)):
        inside = 1.0 if (left <= x[i]) & (x[i] <= right) & (top <= y[i]) & (y[i] <= bottom) else 0.0
        across, down, count = across + inside * x[i], down + inside * y[i], count + inside
    return across / count, down / count


@part
def _extremes(values: Array) -> tuple[float, float]:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return low, high


@part
def _core(y: Array, starts: Array, counts: Array) -> tuple[float, float]:
    """`counts` is room for each row's ink and strokes, the shares of both that go to the next row, and the profile."""
    low, high = _extremes(y)
    first = low - 2
    rows = int(high - first) + 5
    for row in range(rows):
        for k in range(5):
            counts[row, k] = 0
    for i in range(len(y)):
        at, lower = np.uint64(int(y[i] - first)), y[i] - first - int(y[i] - first)
        counts[at, 0], counts[at, 1] = counts[at, 0] + 1, counts[at, 1] + starts[i]
        counts[at, 2], counts[at, 3] = counts[at, 2] + lower, counts[at, 3] + lower * starts[i]
    for row in range(1, rows - 1):
        ink = counts[row, 0] - counts[row, 2] + counts[row - 1, 2]
        own = math.sqrt(ink * (counts[row, 1] - counts[row, 3] + counts[row - 1, 3]))
        for near in range(max(row - 1, 1), min(row + 2, rows - 1)):
            counts[near, 4] += own
    top = 0
    for row in range(rows):
        top = row if counts[row, 4] > counts[top, 4] else top
    bottom, half = top, counts[top, 4] / 2
    while top > 0 and counts[top - 1, 4] > half:
        top -= 1
    while bottom < rows - 1 and counts[bottom + 1, 4] > half:
        bottom += 1
    return first + top - 0.5, first + bottom + 0.5
