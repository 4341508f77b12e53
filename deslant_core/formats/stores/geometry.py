"""Mapping between the scan and the stored images, from rows alone."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from ...imaging import LineMap, Points, apply, densified, invert, simplified
from .rows import LineRow, PageRow


def line_map(line: LineRow) -> LineMap:
    """The map of a stored line image."""
    return LineMap(line.image_width, line.image_height, line.map_columns, line.map_top, line.map_bottom)


def mover(page: PageRow, line: LineRow) -> Callable[[Points, bool], Points]:
    """A function that takes a polyline or (if closed) an outline of this line to the page image."""
    if page.image_kind != "layout":
        return lambda points, closed: apply(page.to_image, points)
    own = line_map(line)
    placement = own.placement(page.to_image)

    def move(points: Points, closed: bool) -> Points:
        dense = densified(points, line.main_body_px / 2, closed=closed)
        return simplified(apply(placement, own.from_scan(dense)), 0.5, closed=closed)

    return move


def page_to_scan(page: PageRow, lines: Sequence[LineRow], points: Points) -> Points:
    """Where points of the page image lie in the scan."""
    result = apply(invert(page.to_image), points)
    depth = np.zeros(len(points))  # how far inside a line; the deepest wins where lines overlap
    for line in lines if page.image_kind == "layout" else ():
        outline, own = mover(page, line)(line.polygon, True).astype(np.float32), line_map(line)
        inside = np.array([cv2.pointPolygonTest(outline, (float(x), float(y)), True) + 1 for x, y in points])
        better = inside > depth
        result[better] = own.to_scan(apply(invert(own.placement(page.to_image)), points[better]))
        depth = np.maximum(depth, inside)
    return result
