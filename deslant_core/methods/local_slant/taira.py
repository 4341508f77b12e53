"""Nonuniform slant exactly as Taira, Uchida and Sakoe (2004) publish it."""

import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel, resized
from ..slant import elements
from .dp_path import best_path

#: Sections 2.3 and 3.1: N, W, sigma, and the weights of s, c and gamma.
HEIGHT, REACH, _WINDOW = 64, 90, 11
WEIGHTS = (0.56, 0.26, 0.18)


def taira(ink: Ink, weights: tuple[float, float, float] = WEIGHTS) -> Array:
    """The shear at each column, where it crosses mid-height, of a word scaled to 64 rows.

    Equation 2 is read as 0 <= p(i) - p(i-1) <= 2, as equation 7 shows. The average slant of the
    second term is the 8-direction chain code's; a window without contour adds no cost.
    """
    small = resized(ink, HEIGHT / len(ink))
    across = small.shape[1] / ink.shape[1]
    offsets = correction_lines(np.pad(small >= INK_LEVEL, ((0, 0), (REACH, REACH))), REACH, weights)
    crossing = np.arange(len(offsets)) + offsets / 2 - REACH
    at = (np.arange(ink.shape[1]) + 0.5) * across - 0.5
    return np.interp(at, crossing, offsets) / (HEIGHT - 1) * (HEIGHT / len(ink)) / across


def correction_lines(word: Array, reach: int, weights: tuple[float, float, float] = WEIGHTS) -> Array:
    """p(i) - i for each column i of a boolean image: how far right of its foot the line's top is."""
    return best_path(*objective(word, reach, weights)) - reach


def objective(word: Array, reach: int, weights: tuple[float, float, float]) -> tuple[Array, Array]:
    """The weighted s + c, and the weighted cost of gamma, for every (column, p - i + reach)."""
    height, width = word.shape
    middle, across, up = elements(word.astype(np.uint8) * np.uint8(255), 2)
    column = np.round(middle[:, 0]).astype(int) + reach
    run, rise = (np.convolve(np.bincount(column, v, width + 2 * reach), np.ones(_WINDOW))[_WINDOW // 2 :]
                 for v in (across, up))  # fmt: skip
    padded = np.pad(word, ((0, 0), (reach, reach + 32))).astype(np.uint8)
    longest, count = _strokes(padded, width, reach)
    return _weigh(longest, count, (height - 1) * run / np.maximum(rise, 1), rise > 0, height, *weights)


@kernel
def _strokes(padded: Array, width: int, reach: int) -> tuple[Array, Array]:
    """Longest run and number of ink pixels on each line, all columns at once; (states, columns)."""
    height, span = len(padded), (width + 31) // 32 * 32  # whole vectors leave no scalar tail
    longest, count = np.zeros((2 * reach + 1, span), np.uint8), np.zeros((2 * reach + 1, span), np.uint8)
    run = np.zeros(span, np.uint8)
    for state in range(2 * reach + 1):
        run[:] = 0
        best, total = longest[state], count[state]
        for y in range(height):
            pixels = padded[y, reach + int(np.floor((state - reach) * (height - 1 - y) / max(height - 1, 1) + 0.5)) :]
            for x in range(span):
                length = np.uint8(np.uint8(run[x] + np.uint8(1)) & np.uint8(np.uint8(0) - pixels[x]))
                run[x] = length
                best[x] = max(best[x], length)
                total[x] += pixels[x]
    return longest[:, :width], count[:, :width]


@kernel
def _weigh(
    longest: Array, count: Array, average: Array, known: Array, height: int, s: float, c: float, gamma: float
) -> tuple[Array, Array]:
    states, width = longest.shape
    reach = states // 2
    gain, cost = np.empty((width, states), np.float32), np.empty((width, states), np.float32)
    for column in range(width):
        for state in range(states):
            middle = column + (state + reach) // 2
            stroke = longest[state, column] * (3 * longest[state, column] >= height)
            gain[column, state] = s * stroke - c * known[middle] * abs(state - reach - average[middle])
            cost[column, state] = gamma * count[state, column]
    return gain, cost
