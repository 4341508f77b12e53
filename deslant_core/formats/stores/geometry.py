"""Mapping between the scan and the stored images, from rows alone."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from ...imaging import Affine, LineMap, PageMap, Points, apply, densified, invert, simplified
from .rows import LineRow, PageRow


def line_map(line: LineRow) -> LineMap:
    """The map of a stored line image."""
    return LineMap(line.image_width, line.image_height, line.map_columns, line.map_top, line.map_bottom)


def page_map(page: PageRow) -> PageMap:
    """From the scan to the stored page image, outside the lines of a `layout` image."""
    return PageMap(page.to_image, page.leaves, page.leaf_to_image)


def placement(page: PageRow, line: LineRow) -> Affine:
    """From a line's image to its place in a `layout` image."""
    return line_map(line).placement(page_map(page).of_leaf(line.leaf))


def mover(page: PageRow, line: LineRow) -> Callable[[Points, bool], Points]:
    """A function that takes a polyline or (if closed) an outline of this line to the page image."""
    if page.image_kind != "layout":
        return lambda points, closed: apply(page_map(page).of_leaf(line.leaf), points)
    own, placed = line_map(line), placement(page, line)

    def move(points: Points, closed: bool) -> Points:
        dense = densified(points, line.main_body_px / 2, closed=closed)
        return simplified(apply(placed, own.from_scan(dense)), 0.5, closed=closed)

    return move


def page_to_scan(page: PageRow, lines: Sequence[LineRow], points: Points) -> Points:
    """Where points of the page image lie in the scan."""
    result = page_map(page).inverse()(points)
    depth = np.zeros(len(points))  # how far inside a line; the deepest wins where lines overlap
    for line in lines if page.image_kind == "layout" else ():
        outline, own = mover(page, line)(line.polygon, True).astype(np.float32), line_map(line)
        inside = np.array([cv2.pointPolygonTest(outline, (float(x), float(y)), True) + 1 for x, y in points])
        better = inside > depth
        result[better] = own.to_scan(apply(invert(placement(page, line)), points[better]))
        depth = np.maximum(depth, inside)
    return result
