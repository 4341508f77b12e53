"""Geometry that every reader accepts: whole numbers inside the image, and rings that do not cross themselves."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...imaging import Array, Points, untangled


def whole_baseline(points: Points, limit: Array) -> Array:
    """Two or more different whole-number points from 0 to `limit`."""
    whole, _ = _rounded([points], limit)
    if len(whole) < 2:
        x, y = whole[0]
        return np.array([[max(x - 1, 0), y], [min(max(x, 1), limit[0]), y]])
    return whole


def whole_outlines(shapes: Sequence[Points], limit: Array) -> list[Array]:
    """Rings of whole-number points from 0 to `limit` that neither cross nor touch themselves."""
    whole, owner = _rounded(shapes, limit)
    counts = np.bincount(owner)
    ends = counts.cumsum()
    sound = (counts >= 3) & (whole[ends - counts] != whole[ends - 1]).any(axis=1)
    if sound.any():
        rings = shapely.linearrings(whole[sound[owner]], indices=np.arange(sound.sum()).repeat(counts[sound]))
        sound[sound] = shapely.is_valid(rings)
    rounded = (whole[end - count : end] for end, count in zip(ends, counts, strict=True))
    return [ring if ok else _mended(shape, ring, limit) for shape, ring, ok in zip(shapes, rounded, sound, strict=True)]


def _mended(points: Points, whole: Array, limit: Array) -> Array:
    if len(points) >= 3:
        # Growing the shape a little heals pinched places, which would otherwise split it in two.
        grown = untangled(points).buffer(1.0, join_style="bevel")
        parts = shapely.get_parts(shapely.intersection(grown, shapely.box(0, 0, *np.maximum(limit, 1)), grid_size=1))
        largest = max(parts, key=lambda part: part.area, default=None)
        if largest is not None and largest.area > 0:
            return np.array(largest.exterior.coords[:-1], int)
    left, top = np.maximum(np.minimum(whole.min(axis=0), limit - 1), 0)
    right, bottom = np.minimum(np.maximum(whole.max(axis=0), (left + 1, top + 1)), limit)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


def _rounded(shapes: Sequence[Points], limit: Array) -> tuple[Array, Array]:
    """The points of all the shapes, without those that repeat the one before; and the shape of each."""
    whole = np.minimum(np.maximum(np.rint(np.concatenate(shapes)), 0), limit).astype(int)
    owner = np.arange(len(shapes)).repeat([len(shape) for shape in shapes])
    keep = np.ones(len(whole), bool)
    keep[1:] = (whole[1:, 0] != whole[:-1, 0]) | (whole[1:, 1] != whole[:-1, 1]) | (owner[1:] != owner[:-1])
    return whole[keep], owner[keep]
