"""Projections of ink along slanted lines."""

import numpy as np

from .arrays import Array
from .jit import kernel, part

#: Rows are shifted by eighths of a pixel. These are the cubic B-spline's weights for each eighth.
_PHASES = 8
_U = np.arange(_PHASES) / _PHASES
_TAPS = np.array([(1 - _U) ** 3, 3 * _U**3 - 6 * _U**2 + 4, 3 * _U * (1 + _U - _U**2) + 1, _U**3], np.float32).T / 6
#: Rows are summed in multiples of this many columns, which leaves the compiled loop no slow remainder.
_VECTOR = 128
#: No pixel may be further from 0. Sums are scaled to fit 16 bits, of which one instruction adds twice as many.
LARGEST = 16 * 255


def project(image: Array, corners: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum an int16 image along each shear, in windows; float32 of shape (windows, shears, width).

    A window has its top left at one of the `corners` and one row per weight. It is sheared about
    its middle row, so every angle sees the same area. Rows are shifted with a cubic B-spline,
    whose blur is the same for every fraction of a pixel: rounding or linear interpolation would
    favour 0 and 45 degrees. Rows with the same fraction are added up before it is applied.
    """
    height = len(weights)
    shifts = np.rint((shears[:, None] * ((height - 1) / 2 - np.arange(height)) - 1) * _PHASES).astype(np.int64)
    reach, span = int(np.abs(shifts).max()) // _PHASES + 1, -(-(width + 3) // _VECTOR) * _VECTOR
    unit, result = float(weights.sum()) * LARGEST / 32_000, np.empty((len(corners), len(shears), width), np.float32)
    _project(
        image, corners - (reach, 0), (weights / unit).astype(np.float32), shifts + reach * _PHASES,
        np.empty((height, span + 2 * reach), np.int16), np.empty((_PHASES, span), np.int16),
        np.empty((len(_TAPS[0]), span), np.float32), result,
    )  # fmt: skip
    return np.multiply(result, np.float32(unit), out=result)


@kernel
def _project(
    image: Array, corners: Array, weights: Array, shifts: Array, window: Array, sums: Array, taps: Array, result: Array
) -> None:
    """`shifts` are in phases, for each shear and row. `window`, `sums` and `taps` are room to work in."""
    for n in range(len(corners)):
        _weighted_window(image, corners[n, 0], corners[n, 1], weights, window)
        for i in range(len(shifts)):
            for phase in range(_PHASES):
                for x in range(sums.shape[1]):
                    sums[phase, x] = 0
            for row in range(len(window)):
                first, own = np.uint64(shifts[i, row] // _PHASES), np.uint64(shifts[i, row] % _PHASES)
                for x in range(np.uint64(sums.shape[1])):
                    sums[own, x] += window[row, first + x]
            for x in range(sums.shape[1]):  # each sum is read and converted once, for all four taps
                a = b = c = d = np.float32(0)
                for phase in range(_PHASES):
                    total = np.float32(sums[phase, x])
                    a, b = a + total * _TAPS[phase, 0], b + total * _TAPS[phase, 1]
                    c, d = c + total * _TAPS[phase, 2], d + total * _TAPS[phase, 3]
                taps[0, x], taps[1, x], taps[2, x], taps[3, x] = a, b, c, d
            for x in range(result.shape[2]):
                result[n, i, x] = taps[0, x] + taps[1, x + 1] + taps[2, x + 2] + taps[3, x + 3]


@part
def _weighted_window(image: Array, left: int, top: int, weights: Array, window: Array) -> None:
    """Fill `window` from the image, with zeros beyond its edges."""
    first, last = max(0, -left), min(window.shape[1], image.shape[1] - left)
    for row in range(len(weights)):
        for x in range(window.shape[1]):
            window[row, x] = 0
        weight = weights[row]
        for x in range(last - first if 0 <= top + row < len(image) else 0):
            value = image[top + row, np.uint64(left + first + x)] * weight
            window[row, np.uint64(first + x)] = np.int32(np.rint(value))
