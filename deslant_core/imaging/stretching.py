"""Warping by a map that only scales, shifts or flips along the axes.

Every row then takes its pixels from the same places, which are worked out once. OpenCV's warp takes four times as long.
"""

import numpy as np

from .arrays import Affine, Array, Grey
from .jit import kernel, part
from .lanes import between, cast, load, pick, pixels_of, store, where

_BLOCK = 16
#: Pixels of the image to one of the result. So a block takes its own from two blocks of the image.
_LONGEST_STEP = 2


def keeps_axes(back: Affine) -> bool:
    """Whether `stretched` can follow this map from the result to the image."""
    return bool(back[0, 1] == back[1, 0] == 0 and abs(back[0, 0]) <= _LONGEST_STEP)


def stretched(image: Grey, back: Affine, size: tuple[int, int], fill: int) -> Grey:
    """Bilinearly, into an image of `size` (width, height). Beyond the image lies `fill`."""
    (width, height), (rows, columns), blocks = size, image.shape, -(-size[0] // _BLOCK)
    result, places = np.empty(width * height + _BLOCK, np.uint8), np.empty((2, blocks * _BLOCK), np.uint8)
    _stretch(
        pixels_of(image), rows, columns, np.uint8(fill), back, height, width,
        np.empty(blocks, np.int64), places, np.empty(columns + 3 * _BLOCK, np.uint8), result,
    )  # fmt: skip
    return result[:-_BLOCK].reshape(height, width)


@kernel
def _stretch(
    pixels: Array, rows: int, columns: int, fill: np.uint8, back: Affine, height: int, width: int, firsts: Array,
    places: Array, line: Array, result: Array,
) -> None:  # fmt: skip
    """`line` is room for a row between two of the image's, with `fill` before and after it.

    `places` is room for where each pixel lies in that, after the first of its block, and for its share of the next.
    """
    for block in range(len(firsts)):
        first = block * _BLOCK
        firsts[block] = _place(back, 0, first + (_BLOCK - 1) * (back[0, 0] < 0), columns) >> 8
        for x in range(first, first + _BLOCK):
            place = _place(back, 0, x, columns)
            places[0, x], places[1, x] = (place >> 8) - firsts[block], place & 255
    for x in range(len(line)):
        line[x] = fill
    for y in range(height):
        place = _place(back, 1, y, rows)
        _mix_rows(pixels, rows, columns, fill, (place >> 8) - 1, place & 255, line)
        for block in range(len(firsts)):
            at, first = load(places, block * _BLOCK, _BLOCK), firsts[block]
            early, index = at < _BLOCK, at & (_BLOCK - 1)
            left = where(early, _of(line, first, index), _of(line, first + _BLOCK, index))
            right = where(early, _of(line, first + 1, index), _of(line, first + 1 + _BLOCK, index))
            share = cast(load(places, places.shape[1] + block * _BLOCK, _BLOCK), np.uint16)
            store(result, y * width + block * _BLOCK, cast(between(left, right, share), np.uint8))


@part
def _place(back: Affine, axis: int, n: int, side: int) -> int:
    """In 256ths of a pixel, from the one before the image; and no further than the one after it."""
    return int(256 * min(max(back[axis, axis] * n + back[axis, 2] + 1, 0.0), side + 1.0) + 0.5)


@part
def _of(line: Array, first: int, index: Array) -> Array:
    return pick(load(line, first, _BLOCK), index)


@part
def _mix_rows(pixels: Array, rows: int, columns: int, fill: np.uint8, row: int, share: int, line: Array) -> None:
    if 0 <= row < rows - 1 and columns >= 2 * _BLOCK:
        for x in range(0, columns, 2 * _BLOCK):
            at = min(x, columns - 2 * _BLOCK)
            above, below = load(pixels, row * columns + at, 32), load(pixels, (row + 1) * columns + at, 32)
            store(line, 1 + at, cast(between(above, below, share), np.uint8))
        return
    for x in range(columns):
        first = pixels[row * columns + x] if 0 <= row < rows else fill
        second = pixels[(row + 1) * columns + x] if row + 1 < rows else fill
        line[1 + x] = (first * (256 - share) + second * share + 128) >> 8
