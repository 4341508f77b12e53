"""Projections of ink along slanted lines."""

import numpy as np

from ._arrays import Array
from ._jit import kernel

#: Rows are shifted by eighths of a pixel. These are the cubic B-spline's weights for each eighth.
_PHASES = 8
_U = np.arange(_PHASES) / _PHASES
_TAPS = np.array([(1 - _U) ** 3, 3 * _U**3 - 6 * _U**2 + 4, 3 * _U * (1 + _U - _U**2) + 1, _U**3]).T / 6
#: Columns that are summed at a time: a whole number of the processor's vectors.
_SPAN = 128
#: The widest window. The spline needs the rest of the span.
WIDEST = _SPAN - 8


def project(image: Array, corners: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum an int16 image along each shear, in windows; float32 of shape (windows, shears, width).

    A window has its top left at one of the `corners` and one row per weight. It is sheared about
    its middle row, so every angle sees the same area. Rows are shifted with a cubic B-spline,
    whose blur is the same for every fraction of a pixel: rounding or linear interpolation would
    favour 0 and 45 degrees.
    """
    if width > WIDEST:
        raise ValueError(f"a window is at most {WIDEST} pixels wide")
    rise = (len(weights) - 1) / 2 - np.arange(len(weights))
    starts, phases = np.divmod(np.rint(np.outer(shears, rise) * _PHASES).astype(np.int64) - _PHASES, _PHASES)
    # Sums are kept in 16 bits, which doubles the numbers that one instruction adds.
    scale = 32_000 / (weights.sum() * max(int(image.max()), -int(image.min()), 1))
    scaled, taps = (weights * scale).astype(np.float32), (_TAPS / scale).astype(np.float32)
    return _project(image, np.ascontiguousarray(corners, np.int64), width, scaled, starts, phases, taps)


@kernel
def _project(
    image: Array, corners: Array, width: int, weights: Array, starts: Array, phases: Array, taps: Array
) -> Array:
    """Rows with the same fraction of a shift are added up first, so the spline is applied to few."""
    result = np.zeros((len(corners), len(starts), width), np.float32)
    reach = np.abs(starts).max()
    window, sums = np.empty((len(weights), _SPAN + 2 * reach), np.int16), np.zeros((_PHASES, _SPAN), np.int16)
    for n in range(len(corners)):
        rows = _weighted_window(image, corners[n, 0] - reach, corners[n, 1], weights, window)
        for i in range(len(starts)):
            used = 0
            for row in rows:
                # Unsigned indices need no check for wrapping.
                start, phase = np.uint64(starts[i, row] + reach), phases[i, row]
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
def _weighted_window(image: Array, left: int, top: int, weights: Array, window: Array) -> Array:
    """Fill `window` from the image, with zeros beyond its edges. Returns the rows that hold anything."""
    window[:] = 0
    first, last = max(0, -left), min(window.shape[1], image.shape[1] - left)
    inked = np.zeros(len(weights), np.bool_)
    for row in range(max(0, -top), min(len(weights), image.shape[0] - top) if first < last else 0):
        source, target, weight, seen = image[top + row, left + first :], window[row, first:], weights[row], np.int16(0)
        for x in range(last - first):
            target[x] = np.int32(np.rint(source[x] * weight))
            seen |= source[x]
        inked[row] = seen != 0
    return np.flatnonzero(inked)
