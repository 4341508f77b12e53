"""Projections of ink along slanted lines."""

import numpy as np

from .arrays import Array
from .jit import kernel

#: Rows are shifted by eighths of a pixel. These are the cubic B-spline's weights for each eighth.
_PHASES = 8
_U = np.arange(_PHASES) / _PHASES
_TAPS = np.array([(1 - _U) ** 3, 3 * _U**3 - 6 * _U**2 + 4, 3 * _U * (1 + _U - _U**2) + 1, _U**3]).T / 6
#: Columns that are summed at a time: a whole number of the processor's vectors.
_SPAN = 128
#: The widest window. The spline needs the rest of the span.
WIDEST = _SPAN - 8
#: No pixel may be further from 0. Sums are scaled to fit 16 bits, of which one instruction adds twice as many.
LARGEST = 16 * 255


@kernel
def project(image: Array, corners: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum an int16 image along each shear, in windows; float32 of shape (windows, shears, width).

    A window has its top left at one of the `corners` and one row per weight. It is sheared about
    its middle row, so every angle sees the same area. Rows are shifted with a cubic B-spline,
    whose blur is the same for every fraction of a pixel: rounding or linear interpolation would
    favour 0 and 45 degrees. Rows with the same fraction are added up before it is applied.
    """
    if width > WIDEST:
        raise ValueError("the window is too wide")
    height, scale = len(weights), 32_000 / (weights.sum() * LARGEST)
    shifts, reach = np.empty((len(shears), height), np.int64), 0  # in eighths of a pixel
    for i in range(len(shears)):
        for row in range(height):
            shifts[i, row] = np.rint((shears[i] * ((height - 1) / 2 - row) - 1) * _PHASES)
            reach = max(reach, abs(shifts[i, row] // _PHASES))
    result, taps = np.zeros((len(corners), len(shears), width), np.float32), (_TAPS / scale).astype(np.float32)
    window, sums = np.empty((height, _SPAN + 2 * reach), np.int16), np.zeros((_PHASES, _SPAN), np.int16)
    for n in range(len(corners)):
        rows = _weighted_window(image, corners[n, 0] - reach, corners[n, 1], weights, scale, window)
        for i in range(len(shears)):
            used = 0
            for row in rows:
                # Unsigned indices need no check for wrapping.
                start, phase = np.uint64(shifts[i, row] // _PHASES + reach), shifts[i, row] & (_PHASES - 1)
                used |= 1 << phase
                for x in range(np.uint64(_SPAN)):
                    sums[phase, x] += window[row, start + x]
            for phase in range(_PHASES):
                if used >> phase & 1:
                    a, b, c, d = taps[phase, 0], taps[phase, 1], taps[phase, 2], taps[phase, 3]
                    for x in range(width):
                        result[n, i, x] += (
                            a * sums[phase, x]
                            + b * sums[phase, x + 1]
                            + c * sums[phase, x + 2]
                            + d * sums[phase, x + 3]
                        )
                    for x in range(_SPAN):
                        sums[phase, x] = 0
    return result


@kernel
def _weighted_window(image: Array, left: int, top: int, weights: Array, scale: float, window: Array) -> Array:
    """Fill `window` from the image, with zeros beyond its edges. Returns the rows that hold anything."""
    window[:] = 0
    first, last = max(0, -left), min(window.shape[1], image.shape[1] - left)
    inked = np.zeros(len(weights), np.bool_)
    for row in range(max(0, -top), min(len(weights), image.shape[0] - top) if first < last else 0):
        source, target, weight, seen = (
            image[top + row, left + first :],
            window[row, first:],
            np.float32(weights[row] * scale),
            np.int16(0),
        )
        for x in range(last - first):
            target[x] = np.int32(np.rint(source[x] * weight))
            seen = np.int16(seen | source[x])
        inked[row] = seen != 0
    return np.flatnonzero(inked)
