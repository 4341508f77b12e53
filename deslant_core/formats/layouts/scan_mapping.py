"""Taking a layout that was drawn on a corrected image back to the scan."""

from dataclasses import replace

import numpy as np
import shapely
from lxml import etree

from ...imaging import Array, Points, apply, densified, invert, scaling, simplified
from ...layout import Layout
from ..stores.exported_geometry import ImageGeometry
from ..stores.geometry import line_map, mover, page_map, placement
from .document import Part
from .image_match import Match
from .reading import layout_of, read_document
from .rewriting import Move, move_the_rest, rewrite

_UNSURE = "the layout has the size of this page's corrected image, but few of its lines; it was mapped back from there"
#: Main bodies by which a line may leave the outline of one of ours, and still be on its ink.
_NEAR = 0.5


def on_scan(layout: Layout, match: Match, size: tuple[int, int]) -> Layout:
    """The layout, and its file, as if they had been drawn on the scan of this size."""
    document, page = read_document(layout.source, layout.name), match.view.page
    assert document and document.source is not None
    way = _WayBack(match.view, size)
    rewrite(document, size, way.outside, way.of_line)
    move_the_rest(document.source, way.outside, -90 * page.quarter_turns - (page.skew_deg or 0))
    result = layout_of(etree.tostring(document.source), layout.name)
    assert result
    return result if match.is_sure else replace(result, warnings=(*result.warnings, _UNSURE))


class _WayBack:
    """In a `layout` image, the ink of each line was moved by that line's own map, and all else by the page's."""

    def __init__(self, view: ImageGeometry, size: tuple[int, int]) -> None:
        self._page, self._lines = view.page, view.lines if view.page.image_kind == "layout" else ()
        self._to_stored, self._limit = scaling(*np.divide(size, view.scan_size)), np.array(view.size)
        self._outlines = shapely.STRtree(
            [shapely.make_valid(shapely.polygons(mover(view.page, n)(n.polygon, True))) for n in self._lines]
        )
        self._baselines = np.array([shapely.linestrings(mover(view.page, n)(n.baseline, False)) for n in self._lines])

    def outside(self, shape: Points, closed: bool = True) -> Points:
        return apply(self._to_stored, page_map(self._page).inverse()(shape))

    def of_line(self, line: Part) -> Move:
        """Each point goes the way of the ink where the line passes it. Lines may have been joined, split or added."""
        spine = _spine(line).clip(-self._limit, 2 * self._limit)  # far points would take long to follow
        if not self._lines or len(spine) < 2:
            return self.outside
        body = float(np.median([own.main_body_px for own in self._lines]))
        spine = densified(spine, body, closed=False)
        hosts = self._hosts(spine, body)

        def move(shape: Points, closed: bool) -> Points:
            dense = densified(shape.clip(-self._limit, 2 * self._limit), body / 2, closed=closed)
            own, result = hosts[np.linalg.norm(dense[:, None] - spine, axis=2).argmin(axis=1)], self.outside(dense)
            for host in set(own.tolist()) - {-1}:
                columns = line_map(self._lines[host])
                in_line = apply(invert(placement(self._page, self._lines[host])), dense[own == host])
                result[own == host] = apply(self._to_stored, columns.to_scan(in_line))
            return simplified(result, 0.5, closed=closed)

        return move

    def _hosts(self, spine: Points, body: float) -> Array:
        """For each point, the line that it lies in, or -1. Where outlines overlap, the nearest baseline decides."""
        points, hosts = shapely.points(spine), np.full(len(spine), -1)
        at, lines = self._outlines.query(points, "dwithin", _NEAR * body)
        furthest_first = np.argsort(-shapely.distance(points[at], self._baselines[lines]))
        for point, line in zip(at[furthest_first], lines[furthest_first], strict=True):
            hosts[point] = line
        return hosts


def _spine(line: Part) -> Points:
    """The baseline, or else the middle of the outline from left to right."""
    if len(line.baseline) >= 2 or len(line.outline) < 3:
        return line.baseline
    (left, top), (right, bottom) = line.outline.min(axis=0), line.outline.max(axis=0)
    return np.array([[left, (top + bottom) / 2], [right, (top + bottom) / 2]])
