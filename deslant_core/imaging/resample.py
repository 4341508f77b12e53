"""Reducing and warping images of any size."""

import cv2
import numpy as np

from .arrays import Array
from .geometry import apply, box_of, corners, invert
from .jit import kernel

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
    if factor == 1:
        return image
    if image.shape != (height * factor, width * factor):
        return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
    result, sums = np.empty((height, width), np.uint8), np.empty((2, image.shape[1]), np.uint32)
    _block_means(np.ascontiguousarray(image), factor, sums[0], sums[1, factor - 1 :], result)
    return result


@kernel
def _block_means(image: Array, factor: int, down: Array, across: Array, result: Array) -> None:
    for y in range(len(result)):
        for x in range(len(down)):
            down[x] = 0
        for row in range(y * factor, (y + 1) * factor):
            for x in range(len(down)):
                down[x] += image[row, x]
        for x in range(len(across)):
            across[x] = 0
        for shift in range(factor):  # a sum for every column, since that vectorises and a stride does not
            for x in range(len(across)):
                across[x] += down[np.uint64(x + shift)]
        for x in range(result.shape[1]):
            result[y, x] = np.float32(across[np.uint64(x * factor)]) * np.float32(1 / factor**2) + np.float32(0.5)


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


def darken(target: Array, corner: tuple[int, int], inside: Array, source: Array, mesh: Array, step: int) -> None:
    """Where `inside`, which lies at this `[x, y]` of the target, is not 0, take the source's pixel if it is darker.

    `mesh` holds the source's `[x, y]` for every `step`th pixel of `inside`, and one more row and column.
    """
    _darken(target, *corner, inside, np.ascontiguousarray(source), (mesh * 2**16).astype(np.int64), step)


@kernel
def _darken(target: Array, left: int, top: int, inside: Array, source: Array, mesh: Array, step: int) -> None:
    """Places are in 65,536ths of a pixel."""
    last_x, last_y, one = (source.shape[1] - 1) << 16, (len(source) - 1) << 16, np.uint64(1)
    for y in range(len(inside)):
        row, down = y // step, np.float64(y % step) / step
        for cell in range((inside.shape[1] + step - 1) // step):
            u = mesh[row, cell, 0] + np.int64(down * (mesh[row + 1, cell, 0] - mesh[row, cell, 0]))
            v = mesh[row, cell, 1] + np.int64(down * (mesh[row + 1, cell, 1] - mesh[row, cell, 1]))
            du = np.int64(
                (mesh[row, cell + 1, 0] + down * (mesh[row + 1, cell + 1, 0] - mesh[row, cell + 1, 0]) - u) / step
            )
            dv = np.int64(
                (mesh[row, cell + 1, 1] + down * (mesh[row + 1, cell + 1, 1] - mesh[row, cell + 1, 1]) - v) / step
            )
            for x in range(np.uint64(cell * step), np.uint64(min((cell + 1) * step, inside.shape[1]))):
                if inside[y, x] and 0 <= u < last_x and 0 <= v < last_y:
                    i, j, a, b = np.uint64(v >> 16), np.uint64(u >> 16), u >> 8 & 255, v >> 8 & 255
                    upper = np.int64(source[i, j]) * (256 - a) + np.int64(source[i, j + one]) * a
                    lower = np.int64(source[i + one, j]) * (256 - a) + np.int64(source[i + one, j + one]) * a
                    at = np.uint64(top + y), np.uint64(left) + x
                    target[at] = min(np.int64(target[at]), upper * (256 - b) + lower * b + 32768 >> 16)
                u, v = u + du, v + dv
