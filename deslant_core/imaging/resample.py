"""Reducing and warping images of any size."""

import cv2
import numpy as np

from .arrays import Array
from .geometry import apply, box_of, corners, invert

#: OpenCV's warps address pixels with 16 bits, so larger images go through in tiles.
_LARGEST_SIDE = 32_000
_TILE = 4096


def reduce(image: Array, factor: int) -> Array:
    """Average blocks of `factor` x `factor` pixels. A partial block at the far edge is left out."""
    if factor == 1:
        return image
    height, width = max(1, image.shape[0] // factor), max(1, image.shape[1] // factor)
    image = image[: height * factor, : width * factor]
    while factor % 2 == 0 and min(image.shape) > 1 and image.shape == (height * factor, width * factor):
        factor //= 2  # halving is OpenCV's fastest case by far
        image = cv2.resize(image, (width * factor, height * factor), interpolation=cv2.INTER_AREA)
    return image if factor == 1 else cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)


def warp(image: Array, matrix: Array, size: tuple[int, int], fill: int) -> Array:
    """Move the pixels by an affine map, bilinearly, into an image of `size` (width, height)."""
    if max(*image.shape, *size) <= _LARGEST_SIDE:
        return cv2.warpAffine(image, matrix, size, borderValue=(fill,))
    result, back = np.full(size[::-1], fill, image.dtype), invert(matrix)
    for top in range(0, size[1], _TILE):
        for left in range(0, size[0], _TILE):
            tile = result[top : top + _TILE, left : left + _TILE]
            source, origin = _covering(image, apply(back, corners(*tile.shape[::-1]) + (left, top)))
            if source.size:
                local = np.c_[matrix[:, :2], apply(matrix, origin) - (left, top)]
                tile[:] = cv2.warpAffine(source, local, tile.shape[::-1], borderValue=(fill,))
    return result


def sample(image: Array, x: Array, y: Array, fill: int, interpolation: int = cv2.INTER_LINEAR) -> Array:
    """Read the image at two equal-shaped float32 grids of coordinates."""
    if max(*image.shape, *x.shape) <= _LARGEST_SIDE:
        return cv2.remap(image, x, y, interpolation, borderValue=(fill,))
    source, origin = _covering(image, np.array([[x.min(), y.min()], [x.max(), y.max()]]))
    if not source.size:
        return np.full(x.shape, fill, image.dtype)
    if max(*source.shape, *x.shape) <= _LARGEST_SIDE:
        return sample(source, x - np.float32(origin[0]), y - np.float32(origin[1]), fill, interpolation)
    axis = int(x.shape[1] >= x.shape[0])
    halves = zip(np.array_split(x, 2, axis), np.array_split(y, 2, axis), strict=True)
    return np.concatenate([sample(image, a, b, fill, interpolation) for a, b in halves], axis)


def _covering(image: Array, points: Array) -> tuple[Array, Array]:
    """The part of the image around `points`, and the `[x, y]` of its first pixel."""
    rows, columns = box_of(points, 2)
    return image[rows, columns], np.array([columns.start, rows.start])
