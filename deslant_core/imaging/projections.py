"""Projections of ink along slanted lines."""

import numpy as np

from .arrays import Array
from .jit import kernel, part

#: Rows are shifted by eighths of a pixel. These are the cubic B-spline's weights for each eighth.
_PHASES = 8
_U = np.arange(_PHASES) / _PHASES
_TAPS = np.array([(1 - _U) ** 3, 3 * _U**3 - 6 * _U**2 + 4, 3 * _U * (1 + _U - _U**2) + 1, _U**3], np.float32).T / 6
#: Columns that are summed at a time: a whole number of the processor's vectors.
_SPAN = 128
#: The widest window. The spline needs the rest of the span.
WIDEST = _SPAN - 8
#: No pixel may be further from 0. Sums are scaled to fit 16 bits, of which one instruction adds twice as many.
LARGEST = 16 * 255


def project(image: Array, corners: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum an int16 image along each shear, in windows; float32 of shape (windows, shears, width).

    A window has its top left at one of the `corners` and one row per weight. It is sheared about
    its middle row, so every angle sees the same area. Rows are shifted with a cubic B-spline,
    whose blur is the same for every fraction of a pixel: rounding or linear interpolation would
    favour 0 and 45 degrees. Rows with the same fraction are added up before it is applied.
    """
    if width > WIDEST:
        raise ValueError("the window is too wide")
    height, steepest = len(weights), max(map(abs, shears.tolist()))
    result, reach = np.empty((len(corners), len(shears), width), np.float32), int(steepest * (height - 1) / 2) + 2
    _project(
        image, corners, weights, shears, np.empty(_PHASES, np.int64),
        np.empty((len(shears), height + _PHASES, 2), np.uint32), np.zeros((height + 1, _SPAN + 2 * reach), np.int16),
        np.zeros(_PHASES * _SPAN, np.int16), np.empty(4 * _SPAN, np.float32), result,
    )  # fmt: skip
    return result


@kernel
def _project(
    image: Array, corners: Array, weights: Array, shears: Array, waiting: Array, moves: Array, window: Array,
    sums: Array, tapped: Array, result: Array,
) -> None:  # fmt: skip
    """All between `shears` and `result` is room to work in. The window's last row stays empty."""
    unit, pixels, reach = np.float32(0), window.reshape(-1), (window.shape[1] - _SPAN) // 2
    for row in range(len(weights)):
        unit += np.float32(weights[row] * LARGEST / 32_000)
    _plan(shears, len(weights), window.shape[1], reach, waiting, moves)
    for n in range(len(corners)):
        _weighted_window(image, corners[n, 0] - reach, corners[n, 1], weights, unit, window)
        for i in range(len(shears)):
            for k in range(0, moves.shape[1] - 1, 2):
                first, second, target = moves[i, k, 0], moves[i, k + 1, 0], moves[i, k, 1]
                if target == len(sums):
                    break
                for x in range(np.uint64(_SPAN)):  # unsigned indices need no check for wrapping
                    sums[target + x] += pixels[first + x] + pixels[second + x]
            for x in range((result.shape[2] + 10) // 8 * 8):
                a = b = c = d = np.float32(0)
                for phase in range(_PHASES):
                    value = np.float32(sums[phase * _SPAN + x])
                    a, b = a + _TAPS[phase, 0] * value, b + _TAPS[phase, 1] * value
                    c, d = c + _TAPS[phase, 2] * value, d + _TAPS[phase, 3] * value
                tapped[x], tapped[_SPAN + x], tapped[2 * _SPAN + x], tapped[3 * _SPAN + x] = a, b, c, d
            for x in range(_PHASES * _SPAN):
                sums[x] = 0
            for x in range(result.shape[2]):
                total = tapped[x] + tapped[_SPAN + x + 1] + tapped[2 * _SPAN + x + 2] + tapped[3 * _SPAN + x + 3]
                result[n, i, x] = unit * total


@part
def _plan(shears: Array, height: int, stride: int, reach: int, waiting: Array, moves: Array) -> None:
    """For each shear: where in the window each row is taken from, and where in the sums it goes.

    Rows that go to one place come in pairs, since storing costs most; an odd one is paired with the empty row.
    `waiting` is room for the place of each phase's second row.
    """
    for i in range(len(shears)):
        for k in range(moves.shape[1]):
            moves[i, k, 0], moves[i, k, 1] = height * stride, _PHASES * _SPAN
        for phase in range(_PHASES):
            waiting[phase] = 0
        free = 0
        for row in range(height):
            shift = int(np.rint((shears[i] * ((height - 1) / 2 - row) - 1) * _PHASES))
            phase = shift % _PHASES
            k, waiting[phase] = waiting[phase] or free, 0 if waiting[phase] else free + 1
            free += 2 * (k == free)
            moves[i, k, 0], moves[i, k, 1] = row * stride + reach + shift // _PHASES, phase * _SPAN


@part
def _weighted_window(image: Array, left: int, top: int, weights: Array, unit: np.float32, window: Array) -> None:
    """Fill `window` from the image, with zeros beyond its edges."""
    first, last = max(0, -left), min(window.shape[1], image.shape[1] - left)
    for row in range(len(weights)):
        for x in range(window.shape[1]):
            window[row, x] = 0
        weight = np.float32(weights[row] / unit)
        for x in range(last - first if 0 <= top + row < len(image) else 0):
            window[row, np.uint64(first + x)] = np.int32(
                np.rint(image[top + row, np.uint64(left + first + x)] * weight)
            )
