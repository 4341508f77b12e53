"""Affine maps (2 x 3 matrices) and polylines."""

import math

import cv2
import numpy as np

from .arrays import Array, Points


def apply(matrix: Array, points: Array) -> Points:
    """Map `[x, y]` points."""
    points = np.array(points, np.float64)
    return cv2.transform(points.reshape(1, -1, 2), matrix).reshape(points.shape) if points.size else points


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
    x, y = np.asarray(points).T
    left, top, right, bottom = x.min(), y.min(), x.max(), y.max()
    return (
        slice(max(math.floor(top - margin), 0), max(math.ceil(bottom + margin) + 1, 0)),
        slice(max(math.floor(left - margin), 0), max(math.ceil(right + margin) + 1, 0)),
    )


def simplified(points: Array, tolerance: float, *, closed: bool = False) -> Points:
    """Drop the points that change the shape by less than `tolerance` pixels."""
    kept = cv2.approxPolyDP(np.asarray(points, np.float32).reshape(-1, 1, 2), tolerance, closed)
    return np.asarray(kept if len(kept) >= 2 + closed else points, np.float64).reshape(-1, 2)


def densified(points: Points, step: float, *, closed: bool = True) -> Points:
    """An outline or polyline with extra points, so that it can follow a curved map."""
    path = np.concatenate([points, points[:1]]) if closed else np.asarray(points)
    reached = _reached(path)
    at = np.sort(np.concatenate([reached[: len(points)], np.arange(step, reached[-1], step)]))
    return paired(np.interp(at, reached, path[:, 0]), np.interp(at, reached, path[:, 1]))


def along(points: Points, count: int) -> Points:
    """Two or more evenly spaced points of a polyline, from end to end."""
    reached = _reached(points)
    at = evenly(reached[-1], count)
    return paired(np.interp(at, reached, points[:, 0]), np.interp(at, reached, points[:, 1]))


def _reached(points: Points) -> Array:
    return np.concatenate([[0], np.hypot(*(points[1:] - points[:-1]).T).cumsum()])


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
