"""The ground that writing stands on, however dark it is, and the surround that lies beyond the leaf."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Array, Grey, Points, reduce
from .text_area import Written, pixels_at

#: The maps here have about this many cells to a main body.
_CELLS_PER_BODY = 4
#: So many pixels of a reduced copy always make a whole number of the scan's.
THIRDS = 3
#: Shares of the ground's brightness below which a broad area is not paper, and below which it is black.
_NOT_PAPER, BLACK = 0.55, 0.3
#: A dark area is a ground if lines run in it for this many main bodies, with strokes of this many grey levels and this
#: share of its light, and if it is this many main bodies high and wide there. A blot or a struck-out word is lower.
_LEAST_WRITING, _LEAST_LEVELS, _LEAST_SHARE, _LEAST_SIDE = 6, 8, 0.15, 2.0
#: The quantile of the brightness under lines that stands for a ground, which may shade off.
_DARKEST = 0.1
#: A light patch without lines in the surround is a ruler or a label, if it has less than this share of the leaf's area.
_LARGEST_LABEL = 0.25
#: A dark area is a picture if it would fill a square of this many main bodies, and fills this share of its hull.
_LEAST_PICTURE, _SOLID = 5, 0.4
_NONE = np.zeros((0, 0), np.uint8)


@dataclass(frozen=True)
class Ground:
    """The brightness that paper is expected to have, in square cells of `cell` pixels."""

    brightness: Grey
    cell: int

    def spread(self, shape: tuple[int, ...]) -> Grey:
        """For every pixel."""
        if self.brightness.min() == self.brightness.max():
            return np.full(shape, self.brightness[0, 0])
        return cv2.resize(self.brightness, shape[::-1], interpolation=cv2.INTER_NEAREST)


def cell_of(body: float) -> int:
    """The side of a cell in pixels."""
    return max(1, round(body / _CELLS_PER_BODY))


def find_ground(closed: Grey, grey: Grey, body: float, writing: Points) -> Ground:
    """The page's brightness, and that of each shadow, slip or tape that lines run through at the points `writing`."""
    cell = cell_of(body)
    under = closed[pixels_at(writing, closed.shape)] if len(writing) else closed[::8, ::8]
    level = reduce(closed, cell)
    brightness = np.full_like(level, max(1, int(np.quantile(under, 0.9))))
    dark = (level < _NOT_PAPER * brightness[0, 0]).view(np.uint8)
    at, side = pixels_at(writing / cell, level.shape), round(_LEAST_SIDE * _CELLS_PER_BODY) | 1
    if dark[at].sum() < _LEAST_WRITING:
        return Ground(brightness, cell)
    broad = cv2.morphologyEx(dark, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    strokes = cv2.dilate(cv2.subtract(closed, grey), np.ones((round(body) | 1,) * 2, np.uint8))
    written = (broad[at] > 0) & (
        strokes[pixels_at(writing, grey.shape)] >= np.maximum(_LEAST_LEVELS, _LEAST_SHARE * under)
    )
    labels = cv2.connectedComponents(dark)[1]
    for label in np.flatnonzero(np.bincount(labels[at][written], minlength=1) >= _LEAST_WRITING):
        own = np.quantile(under[written & (labels[at] == label)], _DARKEST)
        brightness[cv2.dilate((labels == label).view(np.uint8), np.ones((3, 3), np.uint8)) > 0] = max(1, int(own))
    return Ground(brightness, cell)


def paper_map(level: Grey, ground: Ground, lines: Sequence[Written]) -> tuple[Grey, Grey]:
    """The brightness that is to become white, in the ground's cells; 0 where everything is. And the same only where
    there are painted pictures, which is empty without any.

    Dark areas that reach the scan's edge are surround, and turn white with the rulers and labels on them. Those inside
    the leaf are pictures, initials or blots, and stay dark.
    """
    level, expected, near = reduce(level, ground.cell).copy(), ground.brightness, np.ones((3, 3), np.uint8)
    dark = level < cv2.convertScaleAbs(expected, alpha=_NOT_PAPER)
    # A cell astride a step in the paper would leave a dark seam along it.
    lowest = cv2.erode(level, near)
    np.copyto(level, lowest, where=(level - lowest > level // 8) & (cv2.erode((~dark).view(np.uint8), near) > 0))
    if not dark.any():
        return level, _NONE
    labels = cv2.connectedComponents(np.pad(dark.view(np.uint8), 1, constant_values=1))[1]
    outside = labels[1:-1, 1:-1] == labels[0, 0]
    inside = cv2.dilate((dark & ~outside).view(np.uint8), near) > 0
    written = np.zeros_like(level)
    for line in lines:
        cv2.fillPoly(written, [(line.band / ground.cell).astype(np.int32)], (1,))
    black = outside & (level < cv2.convertScaleAbs(expected, alpha=1.1 * BLACK))
    white = black | ~_leaf(~outside, written > 0) if lines else black
    level[inside] = np.maximum(level[inside], 0.9 * expected[inside])
    level[black | ((cv2.dilate(white.view(np.uint8), np.ones((5, 5), np.uint8)) > 0) & (written == 0))] = 0
    painted = _hulls(inside) & (written == 0)
    return level, expected * painted if painted.any() else _NONE


def _hulls(dark: Array) -> Array:
    """Those of the areas that are large enough for a picture."""
    hulls = np.zeros(dark.shape, np.uint8)
    for shape in cv2.findContours(dark.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        hull, area = cv2.convexHull(shape), cv2.contourArea(shape)
        if area > (_LEAST_PICTURE * _CELLS_PER_BODY) ** 2 and area > _SOLID * cv2.contourArea(hull):
            cv2.fillConvexPoly(hulls, hull, (1,))
    return hulls > 0


def _leaf(light: Array, written: Array) -> Array:
    """The hull of the light areas that hold lines, or are too large for a label."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(light.view(np.uint8))
    areas, kept = stats[:, cv2.CC_STAT_AREA], np.bincount(labels[written], minlength=count) > 0
    kept[0] = areas[0] = 0
    kept |= areas > _LARGEST_LABEL * areas[kept].sum()
    shapes = cv2.findContours(
        (kept.take(np.asarray(labels, np.intp)) | written).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE
    )[0]
    hull = np.zeros(light.shape, np.uint8)
    return cv2.fillConvexPoly(hull, cv2.convexHull(np.concatenate(shapes)), (1,)) > 0 if shapes else light
