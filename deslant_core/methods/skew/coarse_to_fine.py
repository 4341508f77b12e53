"""Word skew from the line through the centres of mass of a word's left and right parts.

Papandreou and Gatos, "A coarse to fine skew estimation technique for handwritten words" (2013).
The ink's coordinates are rotated in place of the image, which spares resampling.
"""

import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel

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
    return float(np.degrees(iterate(*ink_points(ink), _ROUNDS, 1 / 3)[0]))


@kernel
def ink_points(ink: Ink) -> tuple[Array, Array, Array]:
    """x and y of each ink pixel, and whether paper lies to its left."""
    x, y, starts = np.empty(ink.size), np.empty(ink.size), np.empty(ink.size, np.bool_)
    count = 0
    for row in range(ink.shape[0]):
        for column in range(ink.shape[1]):
            if ink[row, column] >= INK_LEVEL:
                x[count], y[count], starts[count] = column, row, column == 0 or ink[row, column - 1] < INK_LEVEL
                count += 1
    return x[:count], y[:count], starts[:count]


@kernel
def iterate(x: Array, y: Array, starts: Array, rounds: int, apart: float) -> tuple[float, float]:
    """The skew in radians after the coarse step and `rounds` fine ones, and the core's height."""
    total, height = _inclination(x, y, 2 / 3, 1 / 3, -np.inf, np.inf), 1.0
    for _ in range(rounds):
        u, v = x * np.cos(total) - y * np.sin(total), x * np.sin(total) + y * np.cos(total)
        top, bottom = _core(v, starts)
        step, height = _inclination(u, v, 2 / 3, apart, top, bottom), bottom - top
        total += step
        if abs(step) < np.radians(_ACCURACY_DEG):
            break
    return total, height


@kernel
def _inclination(x: Array, y: Array, part: float, apart: float, top: float, bottom: float) -> float:
    """Radians. Each part is `part` of the width; only ink between `top` and `bottom` counts."""
    left, right = _extremes(x)
    first = _centre(x, y, left, left + part * (right - left), top, bottom)
    last = _centre(x, y, left + (1 - part) * (right - left), np.inf, top, bottom)
    run = last[0] - first[0] + apart * (right - left)
    return np.arctan((first[1] - last[1]) / run) if run > 0 else 0.0  # not if either is empty


@kernel
def _centre(x: Array, y: Array, left: float, right: float, top: float, bottom: float) -> tuple[float, float]:
    """The centre of the points in a box; NaN if there are none."""
    across = down = count = 0.0
    for i in range(len(x)):
        inside = 1.0 if (left <= x[i]) & (x[i] <= right) & (top <= y[i]) & (y[i] <= bottom) else 0.0
        across, down, count = across + inside * x[i], down + inside * y[i], count + inside
    return across / count, down / count


@kernel
def _extremes(values: Array) -> tuple[float, float]:
    low = high = values[0]
    for i in range(len(values)):
        low, high = values[i] if values[i] < low else low, values[i] if values[i] > high else high
    return low, high


@kernel
def _core(y: Array, starts: Array) -> tuple[float, float]:
    low, high = _extremes(y)
    first = low - 2
    counts = np.zeros((2, int(high - first) + 5))
    for i in range(len(y)):
        row = np.uint64(int(y[i] - first))
        part = y[i] - first - row
        for kind, weight in enumerate((1.0, 1.0 * starts[i])):
            counts[kind, row] += weight * (1 - part)
            counts[kind, row + np.uint64(1)] += weight * part
    profile = np.sqrt(counts[0] * counts[1])
    profile[1:-1] = (profile[:-2] + profile[1:-1] + profile[2:]) / 3
    top = bottom = profile.argmax()
    half = profile[top] / 2
    while top > 0 and profile[top - 1] > half:
        top -= 1
    while bottom < len(profile) - 1 and profile[bottom + 1] > half:
        bottom += 1
    return first + top - 0.5, first + bottom + 0.5
