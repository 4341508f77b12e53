"""Projections of ink along slanted lines."""

import numpy as np

from .arrays import Array
from .jit import kernel, part
from .lanes import cast, load, store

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
        image, corners, weights, shears, np.empty((len(shears), _PHASES), np.int64),
        np.empty((len(shears), _PHASES, height), np.int32), np.empty((height, _SPAN + 2 * reach), np.int16),
        np.empty((_PHASES, _SPAN), np.int16), np.zeros((4, _SPAN), np.float32), result,
    )  # fmt: skip
    return result


@kernel
def _project(
    image: Array, corners: Array, weights: Array, shears: Array, counts: Array, starts: Array, window: Array,
    sums: Array, tapped: Array, result: Array,
) -> None:  # fmt: skip
    """All between `shears` and `result` is room to work in."""
    unit, reach, width = np.float32(0), (window.shape[1] - _SPAN) // 2, result.shape[2]
    for row in range(len(weights)):
        unit += np.float32(weights[row] * LARGEST / 32_000)
    _plan(shears, window.shape[1], reach, counts, starts)
    for n in range(len(corners)):
        _weighted_window(image, corners[n, 0] - reach, corners[n, 1], weights, unit, window)
        for i in range(len(shears)):
            for phase in range(_PHASES):
                rows = load(sums, 0, _SPAN) * 0
                for k in range(counts[i, phase]):
                    rows = rows + load(window, starts[i, phase, k], _SPAN)
                store(sums, phase * _SPAN, rows)
            for x in range(0, width + 3, 16):
                value = cast(load(sums, x, 16), np.float32)
                a, b, c, d = value * _TAPS[0, 0], value * _TAPS[0, 1], value * _TAPS[0, 2], value * _TAPS[0, 3]
                for phase in range(1, _PHASES):
                    value = cast(load(sums, phase * _SPAN + x, 16), np.float32)
                    a, b = a + value * _TAPS[phase, 0], b + value * _TAPS[phase, 1]
                    c, d = c + value * _TAPS[phase, 2], d + value * _TAPS[phase, 3]
                for tap, part_sum in enumerate((a, b, c, d)):
                    store(tapped, tap * _SPAN + x, part_sum)
            for x in range(width):
                result[n, i, x] = unit * (tapped[0, x] + tapped[1, x + 1] + tapped[2, x + 2] + tapped[3, x + 3])


@part
def _plan(shears: Array, stride: int, reach: int, counts: Array, starts: Array) -> None:
    """For each shear and phase: how many rows have that phase, and where in the window each is taken from."""
    height = starts.shape[2]
    for i in range(len(shears)):
        for phase in range(_PHASES):
            counts[i, phase] = 0
        for row in range(height):
            shift = int(np.rint((shears[i] * ((height - 1) / 2 - row) - 1) * _PHASES))
            phase = shift % _PHASES
            starts[i, phase, counts[i, phase]] = row * stride + reach + shift // _PHASES
            counts[i, phase] += 1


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
