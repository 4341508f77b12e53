"""Projections of ink along slanted lines."""

import numpy as np

from .arrays import Array
from .jit import kernel, part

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


def project(image: Array, corners: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum an int16 image along each shear, in windows; float32 of shape (windows, shears, width).

    A window has its top left at one of the `corners` and one row per weight. It is sheared about
    its middle row, so every angle sees the same area. Rows are shifted with a cubic B-spline,
    whose blur is the same for every fraction of a pixel: rounding or linear interpolation would
    favour 0 and 45 degrees. Rows with the same fraction are added up before it is applied.
    """
    if width > WIDEST:
        raise ValueError("the window is too wide")
    height, scale = len(weights), 32_000 / (float(weights.sum()) * LARGEST)
    shifts = np.rint((np.outer(shears, (height - 1) / 2 - np.arange(height)) - 1) * _PHASES).astype(np.int64)
    reach = int(np.abs(shifts // _PHASES).max())
    result = np.zeros((len(corners), len(shears), width), np.float32)
    _project(
        image, corners - (reach, 0), (weights * scale).astype(np.float32), shifts + reach * _PHASES,
        (_TAPS / scale).astype(np.float32), np.empty((height, _SPAN + 2 * reach), np.int16), np.empty(height, np.int64),
        np.zeros((_PHASES, _SPAN), np.int16), result,
    )  # fmt: skip
    return result


@kernel
def _project(
    image: Array, corners: Array, weights: Array, shifts: Array, taps: Array, window: Array, rows: Array, sums: Array,
    result: Array,
) -> None:  # fmt: skip
    """`shifts` are in eighths of a pixel; `window`, `rows` and `sums` are room to work in."""
    for n in range(len(corners)):
        count = _weighted_window(image, corners[n, 0], corners[n, 1], weights, window, rows)
        for i in range(len(shifts)):
            used = 0
            for k in range(count):
                # Unsigned indices need no check for wrapping.
                row = np.uint64(rows[k])
                start, phase = np.uint64(shifts[i, row] // _PHASES), shifts[i, row] & (_PHASES - 1)
                used |= 1 << phase
                for x in range(np.uint64(_SPAN)):
                    sums[phase, x] += window[row, start + x]
            for phase in range(_PHASES):
                if used >> phase & 1:
                    a, b, c, d = taps[phase, 0], taps[phase, 1], taps[phase, 2], taps[phase, 3]
                    for x in range(result.shape[2]):
                        result[n, i, x] += (
                            a * sums[phase, x]
                            + b * sums[phase, x + 1]
                            + c * sums[phase, x + 2]
                            + d * sums[phase, x + 3]
                        )
                    for x in range(_SPAN):
                        sums[phase, x] = 0


@part
def _weighted_window(image: Array, left: int, top: int, weights: Array, window: Array, rows: Array) -> int:
    """Fill `window` from the image, with zeros beyond its edges. Lists and counts the rows that hold anything."""
    first, last, count = max(0, -left), min(window.shape[1], image.shape[1] - left), 0
    for row in range(max(0, -top), min(len(weights), image.shape[0] - top) if first < last else 0):
        for x in range(window.shape[1]):
            window[row, x] = 0
        weight, seen = weights[row], np.int16(0)
        for x in range(last - first):
            value = image[top + row, np.uint64(left + first + x)]
            window[row, np.uint64(first + x)] = np.int32(np.rint(value * weight))
            seen = np.int16(seen | value)
        rows[count] = row
        count += seen != 0
    return count
