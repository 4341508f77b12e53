"""The image of the whole page: sheared where that does no harm, or else level with each corrected line in its place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import (
    Affine,
    Array,
    Grey,
    LineMap,
    Mesh,
    PageMap,
    Points,
    apply,
    box_of,
    compose,
    corners,
    densified,
    framed,
    invert,
    levelling,
    paint,
    paired,
    runs_within,
    warp,
)
from ...line_model import Leaf
from ..cleaning import CleanPage
from ..lines import Line, PageLines
from ..main_body import MainBody
from ..structure import LEVEL

#: A page this many times as long as wide is a scroll. Its image has at most the second number times its pixels.
_SCROLL, _MOST_GROWTH = 4.0, 1.5
#: The map of a line that is put back in its place is exact at so many points to its height, and linear between.
_MESH = 12
#: Across the line it is straight, so there the points may lie this many times as far apart.
_SPARSER = 4
#: Degrees. A line whose slant is further from the page's is in another hand, or in print. One such may be a slip.
_OTHER_HAND_DEG, _LEAST_OTHERS = 10.0, 2
#: This many lines with another beside them make columns.
_LEAST_ROWS = 4
#: Degrees. Leaves whose skews differ by less are levelled as one.
_SAME_SKEW_DEG = 0.3


@dataclass(frozen=True)
class Canvas:
    """The map from the scan to the page image, and that image's width and height."""

    from_scan: PageMap
    size: tuple[int, int]

    def bloats(self, page: CleanPage) -> bool:
        """Whether the page is a scroll, and this canvas, which grows with the square of its length, too large."""
        short, long = sorted((page.width, page.height))
        return long > _SCROLL * short and math.prod(self.size) > _MOST_GROWTH * short * long

    def draw(self, image: Grey) -> Grey:
        """A normalised image of the scan. Where leaves have their own maps, what lies between them is left out."""
        if not self.from_scan.own:
            return warp(image, self.from_scan.whole, self.size, 255)
        result = np.full(self.size[::-1], 255, np.uint8)
        for leaf, own in zip(self.from_scan.leaves, self.from_scan.own, strict=True):
            rows, columns = box_of(ring := apply(own, leaf))
            part, corner = result[rows, columns], np.array([columns.start, rows.start])
            inside = cv2.fillPoly(np.zeros(part.shape, np.uint8), [np.rint(ring - corner).astype(np.int32)], (1,))
            moved = warp(image, own - np.c_[np.zeros((2, 2)), corner], (part.shape[1], len(part)), 255)
            np.copyto(part, moved, where=inside > 0)
        return result


def sheared_canvas(page: CleanPage, leaves: Sequence[Leaf], removed_shear: float, tilt_deg: float = 0.0) -> Canvas:
    """That which levels and shears the scan without cutting any off. `tilt_deg` is a further skew of all."""
    shear = np.array([[1, removed_shear, 0], [0, 1, 0]])
    level = compose(levelling(tilt_deg), np.c_[page.to_ink[:, :2] / page.scale, (0, 0)])
    whole, size = framed(compose(shear, level), page.width, page.height)
    if np.ptp([leaf.skew_deg for leaf in leaves]) < _SAME_SKEW_DEG:
        return Canvas(PageMap(whole), size)
    outlines = tuple(leaf.outline for leaf in leaves)
    own = _side_by_side(outlines, [compose(levelling(leaf.skew_deg - page.skew_deg), level) for leaf in leaves], level)
    to_page = PageMap(level, outlines, own).then(shear)
    reached = np.vstack([*to_page.inverse().leaves, apply(to_page.whole, corners(page.width, page.height))])
    low, high = np.floor(reached.min(axis=0)), np.ceil(reached.max(axis=0))
    return Canvas(to_page.then(np.c_[np.eye(2), -low]), (int(high[0] - low[0]) + 1, int(high[1] - low[1]) + 1))


def _side_by_side(outlines: Sequence[Points], turns: Sequence[Affine], whole: Affine) -> tuple[Affine, ...]:
    """Each leaf turns about its own middle, and then moves on to the right or down until it is clear of the others."""
    middles = np.array([outline.mean(axis=0) for outline in outlines])
    places = apply(whole, middles)
    own = [
        np.c_[turn[:, :2], place - turn[:, :2] @ middle]
        for turn, place, middle in zip(turns, places, middles, strict=True)
    ]
    order = np.argsort(places.sum(axis=1)).tolist()
    for count, at in enumerate(order):
        for other in order[:count]:
            mine, theirs = apply(own[at], outlines[at]), apply(own[other], outlines[other])
            overlap = theirs.max(axis=0) - mine.min(axis=0)
            if (overlap > 0).all() and (mine.max(axis=0) > theirs.min(axis=0)).all():
                own[at][overlap.argmin(), 2] += overlap.min()
    return tuple(own)


def level_canvas(page: CleanPage, leaves: Sequence[Leaf]) -> Canvas:
    """The same without a shear, and level by its rules. A scroll that even this would bloat is turned by quarters."""
    level = sheared_canvas(page, leaves, 0.0, page.rules_tilt_deg)
    if not level.bloats(page):
        return level
    square = compose(levelling(-page.skew_deg), page.to_ink / page.scale)[:, :2].round()
    whole, size = framed(np.c_[square, (0, 0)], page.width, page.height)
    return Canvas(PageMap(whole), size)


def render_page(normalised: Grey, ruling: Grey, canvas: Canvas, in_place: Sequence[tuple[LineMap, Line]]) -> Grey:
    """From the normalised scan without its ruling, and that ruling alone, which may be empty, and is spoilt.

    The lines `in_place` are corrected where they stand, so that columns stay rectangles.
    """
    rest = normalised.copy() if in_place else normalised
    for _, line in in_place:
        runs = runs_within(line.polygon, *rest.shape)
        paint(rest, runs, np.full(len(runs), 255, np.uint8))
    rest = cv2.min(rest, ruling, ruling) if ruling.size else rest
    image = canvas.draw(rest)
    for line_map, line in in_place:
        _put_back(image, normalised, canvas.from_scan.of_leaf(line.leaf), line_map, line.polygon)
    return image


def _put_back(image: Grey, normalised: Grey, to_page: Affine, line_map: LineMap, outline: Points) -> None:
    placement = line_map.placement(to_page)
    step = max(3, round(math.dist(line_map.top[0], line_map.bottom[0]) / _MESH))
    ring = apply(placement, line_map.from_scan(densified(outline, max(8, 2 * step))))
    rows, columns = box_of(ring)
    if (part := image[rows, columns]).size:
        (height, width), corner, along = part.shape, (columns.start, rows.start), placement[:, 0].tolist()
        placement[:, 2] -= corner
        across, down = (round(step / max(abs(way) / math.hypot(*along), 1 / _SPARSER)) for way in along)
        places = paired(np.arange(0, width + across, across), np.arange(0, height + down, down)[:, None])
        mesh = Mesh(line_map.to_scan(apply(invert(placement), places)), across, down)
        mesh.draw(normalised, 255, runs_within(ring - corner, height, width), image, corner, darken=True)


def shear_would_harm(lines: PageLines, page: CleanPage, size: MainBody) -> bool:
    """Whether it has pictures, more than one hand, notes across it, several leaves, columns or rules."""
    if not lines.lines:
        return False
    ends = apply(page.to_ink, np.array([line.baseline[[0, -1]] for line in lines.lines]))
    chords = ends[:, 1] - ends[:, 0]
    return bool(
        lines.has_pictures
        or len(lines.leaves) > 1
        or page.pictures.size
        or sum(abs(line.slant_deg - lines.slant_deg) > _OTHER_HAND_DEG for line in lines.lines) >= _LEAST_OTHERS
        or np.any(np.abs(chords[:, 0]) < LEVEL * np.hypot(*chords.T))
        or _has_columns(ends, size)
        or page.ruled
    )


def _has_columns(ends: Array, size: MainBody) -> bool:
    left, right, y = ends[..., 0].min(axis=1), ends[..., 0].max(axis=1), ends[..., 1].mean(axis=1)
    beside = (np.abs(y[:, None] - y) < size.pitch / 2) & (right[:, None] < left)
    return bool(beside.any(axis=1).sum() >= _LEAST_ROWS)
