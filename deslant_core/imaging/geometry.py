"""Affine maps (2 x 3 matrices) and polylines."""

import math

import cv2
import numpy as np

from .arrays import Array, Points
from .jit import kernel


def apply(matrix: Array, points: Array) -> Points:
    """Map `[x, y]` points."""
    moved = np.array(points, np.float64, order="C")
    _apply(np.array(matrix, np.float64, order="C").reshape(2, 3), moved.ravel())
    return moved


@kernel
def _apply(matrix: Array, points: Array) -> None:
    a, b, c, d, e, f = matrix[0, 0], matrix[0, 1], matrix[0, 2], matrix[1, 0], matrix[1, 1], matrix[1, 2]
    for n in range(len(points) // 2):
        x, y = points[2 * n], points[2 * n + 1]
        points[2 * n], points[2 * n + 1] = a * x + b * y + c, d * x + e * y + f


def invert(matrix: Array) -> Array:
    """The map that undoes `matrix`."""
    return cv2.invertAffineTransform(np.asarray(matrix, np.float64))


def compose(second: Array, first: Array) -> Array:
    """The map that applies `first`, then `second`."""
    return second @ np.concatenate([first, [[0, 0, 1]]])


def scaling(x: float, y: float | None = None) -> Array:
    """Where a resize by these factors puts pixel centres."""
    y = x if y is None else y
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]])


def levelling(skew_deg: float) -> Array:
    """The rotation that makes a baseline of this skew horizontal."""
    cos, sin = np.cos(np.radians(skew_deg)), np.sin(np.radians(skew_deg))
    return np.array([[cos, -sin, 0], [sin, cos, 0]])


def uprighting(quarter_turns: int, mirrored: bool) -> Array:
    """The map that flips an image from left to right if it is `mirrored`, and then turns it clockwise."""
    return np.round(levelling(90 * quarter_turns)) * (-1 if mirrored else 1, 1, 1)


def corners(width: float, height: float) -> Points:
    """The corner pixels of an image, clockwise from the top left."""
    return np.array([[0, 0], [width - 1, 0], [width - 1, height - 1], [0, height - 1]], np.float64)


def framed(matrix: Array, width: int, height: int) -> tuple[Array, tuple[int, int]]:
    """Shift `matrix` so that it cuts nothing off an image; also the (width, height) it needs."""
    moved = apply(matrix, corners(width, height))
    low, high = np.floor(moved.min(axis=0) + 1e-6), np.ceil(moved.max(axis=0) - 1e-6)
    shifted = np.array(matrix, np.float64)
    shifted[:, 2] -= low
    return shifted, (int(high[0] - low[0]) + 1, int(high[1] - low[1]) + 1)


def box_of(points: Points, margin: float = 0.0) -> tuple[slice, slice]:
    """The rows and columns of an image that hold these points. They end at its top and left edge."""
    left, top, right, bottom = _bounds(np.array(points, np.float64, order="C"))
    return (
        slice(max(math.floor(top - margin), 0), max(math.ceil(bottom + margin) + 1, 0)),
        slice(max(math.floor(left - margin), 0), max(math.ceil(right + margin) + 1, 0)),
    )


@kernel
def _bounds(points: Points) -> tuple[float, float, float, float]:
    left, top, right, bottom = np.inf, np.inf, -np.inf, -np.inf
    for n in range(len(points)):
        x, y = points[n, 0], points[n, 1]
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
    return left, top, right, bottom


def simplified(points: Array, tolerance: float, *, closed: bool = False) -> Points:
    """Drop the points that change the shape by less than `tolerance` pixels."""
    kept = cv2.approxPolyDP(np.asarray(points, np.float32).reshape(-1, 1, 2), tolerance, closed)
    return np.asarray(kept if len(kept) >= 2 + closed else points, np.float64).reshape(-1, 2)


def densified(points: Points, step: float, *, closed: bool = True) -> Points:
    """An outline or polyline with extra points, so that it can follow a curved map."""
    points = np.array(points, np.float64, order="C")
    result = np.empty((_densify(points, float(step), closed, points[:0]), 2))
    _densify(points, float(step), closed, result)
    return result


@kernel
def _densify(points: Points, step: float, closed: bool, result: Points) -> int:
    """Each point, and one at every step along the path. Counts them all, and gives as many as there is room for."""
    count, along, steps = 0, 0.0, 1
    for n in range(len(points)):
        x, y, after = points[n, 0], points[n, 1], n + 1 if n + 1 < len(points) else 0 if closed else n
        dx, dy = points[after, 0] - x, points[after, 1] - y
        length = math.sqrt(dx * dx + dy * dy)
        more = max(math.ceil((along + length) / step) - steps, 0) if 0 < length < np.inf else 0
        for k in range(min(1 + more, len(result) - count)):
            share = ((steps + k - 1) * step - along) / length if k else 0.0
            result[count + k, 0], result[count + k, 1] = x + share * dx, y + share * dy
        count, along, steps = count + 1 + more, along + length, steps + more
    return count


def paired(x: Array | float, y: Array | float) -> Points:
    """Points from coordinates that broadcast together. NumPy's stacking functions take several times as long."""
    points = np.empty((*np.broadcast(x, y).shape, 2))
    points[..., 0], points[..., 1] = x, y
    return points


def evenly(last: float, count: int) -> Array:
    """Two or more places from 0 to `last`. Quicker than `np.linspace`, for loops over lines."""
    return np.arange(count, dtype=np.float64) * (last / (count - 1))


def tangent(degrees: float) -> float:
    """The shear factor of a slant."""
    return math.tan(math.radians(degrees))


def angle(shear: float) -> float:
    """The slant, in degrees, of a shear factor."""
    return math.degrees(math.atan(shear))
