"""The image of the whole page: sheared where that does no harm, or else level with each corrected line in its place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...imaging import (
    Affine,
    Array,
    Grey,
    Keep,
    LineMap,
    Mesh,
    Points,
    apply,
    box_of,
    compose,
    densified,
    framed,
    invert,
    levelling,
    paint,
    paired,
    runs_within,
    scaling,
    warp,
)
from ..cleaning import CleanPage
from ..lines import LEVEL, PageLines
from ..main_body import MainBody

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


@dataclass(frozen=True)
class Canvas:
    """The map from the scan to the page image, and that image's width and height."""

    from_scan: Affine
    size: tuple[int, int]

    def bloats(self, page: CleanPage) -> bool:
        """Whether the page is a scroll, and this canvas, which grows with the square of its length, too large."""
        short, long = sorted((page.width, page.height))
        return long > _SCROLL * short and math.prod(self.size) > _MOST_GROWTH * short * long


def sheared_canvas(page: CleanPage, removed_shear: float) -> Canvas:
    """That which levels and shears the scan without cutting any off."""
    level = np.c_[page.to_ink[:, :2] / page.scale, (0, 0)]
    return Canvas(*framed(compose(np.array([[1, removed_shear, 0], [0, 1, 0]]), level), page.width, page.height))


def level_canvas(page: CleanPage) -> Canvas:
    """The same without a shear, and level by its rules. A scroll that even this would bloat is turned by quarters."""
    by_lines = sheared_canvas(page, 0.0).from_scan
    level = Canvas(*framed(compose(levelling(page.rules_tilt_deg), by_lines), page.width, page.height))
    if not level.bloats(page):
        return level
    square = compose(levelling(-page.skew_deg), by_lines)[:, :2].round()
    return Canvas(*framed(np.c_[square, (0, 0)], page.width, page.height))


def render_page(normalised: Grey, page: CleanPage, canvas: Canvas, in_place: Sequence[tuple[LineMap, Points]]) -> Grey:
    """From the scan normalised without its ruling, which is cleared of its other non-text marks on the way.

    The lines `in_place`, each with its outline, are corrected where they stand, so that columns stay rectangles.
    """
    image = warp(normalised, canvas.from_scan, canvas.size, 255)
    for _, outline in in_place:
        _leave_non_text(image, page, canvas, outline)
    page.clear(normalised)
    for line_map, outline in in_place:
        _put_back(image, normalised, canvas, line_map, outline)
    page.rule(image, canvas.from_scan)
    return image


def _leave_non_text(image: Grey, page: CleanPage, canvas: Canvas, outline: Points) -> None:
    ring = apply(canvas.from_scan, outline)
    rows, columns = box_of(ring)
    if (part := image[rows, columns]).size:
        corner = columns.start, rows.start
        runs = runs_within(ring - corner, *part.shape)
        if page.only_non_text[box_of(outline / page.factor, 2)].min(initial=255) < 255:
            to_part = compose(canvas.from_scan, scaling(page.factor))
            to_part[:, 2] -= corner
            Mesh.of(invert(to_part), *part.shape).draw(page.only_non_text, 255, runs, image, corner, Keep.LIGHTER)
        else:
            paint(image, runs + (rows.start, columns.start, columns.start), np.full(len(runs), 255, np.uint8))


def _put_back(image: Grey, normalised: Grey, canvas: Canvas, line_map: LineMap, outline: Points) -> None:
    placement = line_map.placement(canvas.from_scan)
    step = max(3, round(math.dist(line_map.top[0], line_map.bottom[0]) / _MESH))
    ring = apply(placement, line_map.from_scan(densified(outline, max(8, 2 * step))))
    rows, columns = box_of(ring)
    if (part := image[rows, columns]).size:
        (height, width), corner, along = part.shape, (columns.start, rows.start), placement[:, 0].tolist()
        placement[:, 2] -= corner
        across, down = (round(step / max(abs(way) / math.hypot(*along), 1 / _SPARSER)) for way in along)
        places = paired(np.arange(0, width + across, across), np.arange(0, height + down, down)[:, None])
        mesh = Mesh(line_map.to_scan(apply(invert(placement), places)), across, down)
        mesh.draw(normalised, 255, runs_within(ring - corner, height, width), image, corner, Keep.DARKER)


def shear_would_harm(lines: PageLines, page: CleanPage, size: MainBody) -> bool:
    """Whether it has pictures, more than one hand, notes across it, columns or rules."""
    if not lines.lines:
        return False
    ends = apply(page.to_ink, np.array([line.baseline[[0, -1]] for line in lines.lines]))
    chords = ends[:, 1] - ends[:, 0]
    return bool(
        lines.has_pictures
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
