"""Outlines as people draw them: they cross themselves, and reach over the edge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from .arrays import Array, Points

#: Where one loop of a crossed outline has this share of the area, the others are slips of the hand.
_MAIN_LOOP = 0.9
#: Pixels. Loops that meet in a point are grown by this much, to join them.
_JOIN = 0.5


def untangled(points: Points) -> Any:
    """A valid shape that holds all that three or more points were meant to enclose.

    Corners in the wrong order make a bow tie, whose ink lies between the loops as much as in them.
    """
    polygon = shapely.polygons(np.asarray(points, float))
    if polygon.is_valid:
        return polygon
    loops = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(polygon.exterior))))
    areas = shapely.area(loops)
    if areas.max(initial=0) > _MAIN_LOOP * areas.sum():
        joined = shapely.union_all(loops)
        joined = joined if joined.geom_type == "Polygon" else joined.buffer(_JOIN, join_style="bevel")
        if joined.geom_type == "Polygon":
            return shapely.polygons(joined.exterior)
    return shapely.multipoints(np.asarray(points, float)).convex_hull


def ring_within(points: Points, width: float, height: float) -> Points:
    """The untangled outline, or its largest piece, from 0 to this size. No points if it has no area there."""
    if len(points) < 3:
        return points[:0]
    if _inside(points, width, height) and shapely.polygons(points).is_valid:
        return points
    pieces = shapely.get_parts(untangled(points).intersection(shapely.box(0, 0, width, height)))
    largest = max(pieces, key=shapely.area, default=None)
    return np.array(largest.exterior.coords[:-1]) if largest is not None and largest.area else points[:0]


def path_within(points: Points, width: float, height: float) -> Points:
    """The part of a polyline that lies from 0 to this size. No points if it has no length there."""
    if not _inside(points, width, height) and len(points) > 1:
        points = shapely.get_coordinates(shapely.clip_by_rect(shapely.linestrings(points), 0, 0, width, height))
    return points if len(points) > 1 and np.ptp(points, axis=0).any() else points[:0]


def nearest(outlines: Sequence[Points], points: Points) -> Array:
    """For each point, the place of the outline that holds it, or else is nearest to it."""
    if len(outlines) < 2 or not len(points):
        return np.zeros(len(points), int)
    return shapely.distance([[shapely.polygons(own)] for own in outlines], shapely.points(points)).argmin(axis=0)


def _inside(points: Points, width: float, height: float) -> bool:
    return bool((points >= 0).all() and (points <= (width, height)).all())
