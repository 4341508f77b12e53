"""Warping an image whose rows stay nearly level and keep their length, as when a page is levelled and sheared.

A row of the result is then made of long pieces of the image's rows, which are read as they lie.
"""

import numpy as np

from .arrays import Affine, Array, Grey
from .jit import kernel, part
from .lanes import between, cast, load, pixels_of, prefetch, store

_PIECE = 32
_PLACES = np.arange(_PIECE, dtype=np.uint16)
#: Rows. The processor foresees reading along a row of the image, but not across them.
_AHEAD = 4
#: Pixels by which a step along a row may differ from one to the right. Beyond 8 degrees, OpenCV is as fast.
_MOST_DRIFT = 0.14


def stays_level(back: Affine) -> bool:
    """Whether `turned` can follow this map from the result to the image."""
    return bool(abs(back[0, 0] - 1) + abs(back[1, 0]) < _MOST_DRIFT)


def turned(image: Grey, back: Affine, size: tuple[int, int], fill: int) -> Grey:
    """Bilinearly, into an image of `size` (width, height). Beyond the image lies `fill`."""
    (width, height), (rows, columns) = size, image.shape
    result = np.empty(width * height + _PIECE, np.uint8)
    _turn(pixels_of(image), rows, columns, np.uint8(fill), back, height, width, result)
    return result[:-_PIECE].reshape(height, width)


@kernel
def _turn(
    pixels: Array, rows: int, columns: int, fill: np.uint8, back: Affine, height: int, width: int, result: Array
) -> None:
    """Places have 32 bits of fraction, and within a piece 16. A piece is stored whole, and the next overwrites it."""
    step_x, step_y = int(back[0, 0] * 2.0**32), int(back[1, 0] * 2.0**32)
    drift_x, drift_y = int(np.rint((back[0, 0] - 1) * 2.0**16)), int(np.rint(back[1, 0] * 2.0**16))
    # A fraction that falls is as far from its limit as its complement would be if it rose.
    flip_x, flip_y = 0 if drift_x < 0 else 0xFFFF, 0 if drift_y < 0 else 0xFFFF
    per_x, per_y = (2**32 // abs(drift_x) if drift_x else 2**40), (2**32 // abs(drift_y) if drift_y else 2**40)
    ramp_x, ramp_y = load(_PLACES, 0, _PIECE) * drift_x, load(_PLACES, 0, _PIECE) * drift_y
    filled = cast(ramp_x, np.uint8) * 0 + fill
    for row in range(height):
        # Half of a 256th is added, since the shares are cut to those.
        left, top = back[0, 1] * row + back[0, 2] + 2.0**-9, back[1, 1] * row + back[1, 2] + 2.0**-9
        low, high = _span(left, back[0, 0], columns, 0.0, float(width))
        low, high = _span(top, back[1, 0], rows, low, high)
        n, end = int(low), int(np.ceil(high))
        x, y = int((left + n * back[0, 0]) * 2.0**32), int((top + n * back[1, 0]) * 2.0**32)
        for at in range(row * width, row * width + n, _PIECE):
            store(result, at, filled)
        while n < end:
            j, i, across, down = x >> 32, y >> 32, x >> 16 & 0xFFFF, y >> 16 & 0xFFFF
            at, count = i * columns + j, 1
            if 0 <= j < columns - 1 and i >= 0 and at + columns + _PIECE < len(pixels):
                further = min((across ^ flip_x) * per_x, (down ^ flip_y) * per_y) >> 32
                count = min(further + 1, _PIECE, columns - 1 - j)
                prefetch(pixels, at + _AHEAD * columns)
                share = (ramp_x + across) >> 8
                above = between(load(pixels, at, _PIECE), load(pixels, at + 1, _PIECE), share)
                below = between(load(pixels, at + columns, _PIECE), load(pixels, at + columns + 1, _PIECE), share)
                store(result, row * width + n, cast(between(above, below, (ramp_y + down) >> 8), np.uint8))
            else:
                result[row * width + n] = _at_edge(pixels, rows, columns, fill, j, i, across >> 8, down >> 8)
            n, x, y = n + count, x + count * step_x, y + count * step_y
        for at in range(row * width + end, (row + 1) * width, _PIECE):
            store(result, at, filled)


@part
def _span(first: float, step: float, side: int, low: float, high: float) -> tuple[float, float]:
    """Narrow a range of steps to those that come near the image along one axis."""
    if not step:
        return (low, high) if -1 < first < side else (low, low)
    a, b = (-1 - first) / step, (side - first) / step
    low = min(max(low, min(a, b)), high)
    return low, max(min(high, max(a, b)), low)


@part
def _at_edge(pixels: Array, rows: int, columns: int, fill: np.uint8, j: int, i: int, across: int, down: int) -> int:
    total = 2**15
    for corner in range(4):
        row, column = i + (corner >> 1), j + (corner & 1)
        value = pixels[row * columns + column] if 0 <= row < rows and 0 <= column < columns else int(fill)
        total += value * (across if corner & 1 else 256 - across) * (down if corner >> 1 else 256 - down)
    return total >> 16
