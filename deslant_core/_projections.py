"""Projections of ink along slanted lines."""

import numpy as np

from ._arrays import Array
from ._jit import kernel


@kernel
def project(image: Array, lefts: Array, tops: Array, width: int, weights: Array, shears: Array) -> Array:
    """Sum a float32 image along each shear, in windows; shape (windows, shears, width).

    A window has one row per weight and is sheared about its middle row, so every angle sees the
    same area. Rows are shifted with a cubic B-spline, whose blur is the same for every fraction
    of a pixel: rounding or linear interpolation would favour 0 and 45 degrees.
    """
    result = np.zeros((len(lefts), len(shears), width), np.float32)
    middle = (len(weights) - 1) / 2
    reach = int(middle * np.abs(shears).max()) + 4
    for window in range(len(lefts)):
        for row in range(max(0, -tops[window]), min(len(weights), image.shape[0] - tops[window])):
            pixels = image[tops[window] + row]
            if _is_empty(pixels[max(lefts[window] - reach, 0) : max(lefts[window] + width + reach, 0)]):
                continue
            for i in range(len(shears)):
                x = lefts[window] + (middle - row) * shears[i]
                start = int(np.floor(x)) - 1
                first, last = max(0, -start), min(width, len(pixels) - 3 - start)
                if first >= last:
                    continue
                u, weight = x - start - 1, weights[row]
                a = np.float32(weight * (1 - u) ** 3 / 6)
                b = np.float32(weight * (3 * u**3 - 6 * u**2 + 4) / 6)
                d = np.float32(weight * u**3 / 6)
                c = np.float32(weight - a - b - d)
                # Unsigned indices need no check for wrapping, and no slice has to be made.
                source, target, one = np.uint64(start + first), np.uint64(first), np.uint64(1)
                for k in range(np.uint64(last - first)):
                    at = source + k
                    result[window, i, target + k] += (
                        a * pixels[at]
                        + b * pixels[at + one]
                        + c * pixels[at + one + one]
                        + d * pixels[at + one + one + one]
                    )
    return result


@kernel
def _is_empty(pixels: Array) -> bool:
    count = 0
    for k in range(len(pixels)):
        count += pixels[k] != 0
    return count == 0
