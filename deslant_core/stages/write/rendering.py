"""Output pixels: taken from the evened scan through one map, resampled once."""

import math

import cv2
import numpy as np

from ...imaging import (
    Array,
    Grey,
    LineMap,
    Points,
    apply,
    compose,
    covering,
    densified,
    framed,
    invert,
    levelling,
    reduce,
    sample,
    scaling,
    warp,
)
from ..cleaning import CleanPage

#: Grey level of the evened scan below which a bilevel pixel is black.
_BLACK_BELOW = 170
#: This share of a line image is the core of its strokes. It gets this darkness, of 255, by at most this factor.
_DARKEST_SHARE, _FULL_DARKNESS, _MOST_DEEPENING = 0.01, 200, 5.0
#: A page this many times as long as wide is a scroll. Its image has at most the second number times its pixels.
_SCROLL, _MOST_GROWTH = 4.0, 1.5
#: The map of a line that is put back in its place is exact at so many points to its height, and linear between.
_MESH = 12
#: Cells of that mesh that are filled at a time, which bounds the memory.
_CELLS = 128


def page_map(page: CleanPage, removed_shear: float) -> tuple[Array, tuple[int, int]]:
    """The affine map that levels and shears the scan without cutting any off, and its canvas."""
    level = np.c_[page.to_ink[:, :2] / page.scale, (0, 0)]
    return framed(compose(np.array([[1, removed_shear, 0], [0, 1, 0]]), level), page.width, page.height)


def unsheared_map(page: CleanPage) -> tuple[Array, tuple[int, int]]:
    """The same without a shear, and level by its rules. A scroll that even this would bloat is turned by quarters."""
    level, size = framed(compose(levelling(page.rules_tilt_deg), page_map(page, 0.0)[0]), page.width, page.height)
    if not bloats(page, size):
        return level, size
    return framed(
        np.c_[compose(levelling(-page.skew_deg - page.rules_tilt_deg), level)[:, :2].round(), (0, 0)],
        page.width,
        page.height,
    )


def bloats(page: CleanPage, canvas: tuple[int, int]) -> bool:
    """Whether the page is a scroll, and this canvas, which grows with the square of its length, too large."""
    short, long = sorted((page.width, page.height))
    return long > _SCROLL * short and math.prod(canvas) > _MOST_GROWTH * short * long


def render_line(evened: Grey, line_map: LineMap, polygon: Points) -> Grey:
    """The corrected line, white outside its outline."""
    shrink = math.dist(line_map.top[0], line_map.top[-1]) / max(line_map.width - 1, 1)
    factor, ends = max(1, int(shrink + 0.7)), np.concatenate([line_map.top, line_map.bottom])
    low = np.maximum(ends.min(axis=0).astype(int) - 2 * factor, 0)
    high = np.maximum(ends.max(axis=0).astype(int) + 3 * factor, 0)
    source = evened[low[1] : high[1], low[0] : high[0]]
    if min(source.shape) < factor:
        return np.full((line_map.height, line_map.width), 255, np.uint8)
    x, y = line_map.grid(compose(scaling(1 / factor), np.array([[1, 0, -low[0]], [0, 1, -low[1]]])))
    image = sample(reduce(source, factor), x, y, 255)
    return image | _outside(image.shape, line_map.from_scan(densified(polygon, 6 * shrink)))


def deepened(line: Grey) -> Grey:
    """A line in pencil or red made about as dark as the others, in place."""
    counts = cv2.calcHist([line], [0], None, [256], [0, 256]).ravel().cumsum()
    darkness = 255 - int(counts.searchsorted(_DARKEST_SHARE * line.size))
    if 0 < darkness < _FULL_DARKNESS:
        cv2.LUT(
            line,
            np.clip(255 - np.arange(255, -1, -1) * min(_FULL_DARKNESS / darkness, _MOST_DEEPENING), 0, 255).astype(
                np.uint8
            ),
            line,
        )
    return line


def without_lines(
    evened: Grey, clean: CleanPage, to_page: Array, size: tuple[int, int], outlines: list[Points]
) -> Grey:
    """The level page with nothing but furniture inside these outlines."""
    page = warp(evened, to_page, size, 255)
    from_furniture = compose(to_page, scaling(clean.factor))
    for outline in outlines:
        ring = np.round(apply(to_page, outline)).astype(np.int32)
        low = np.maximum(ring.min(axis=0), 0)
        part = page[low[1] : max(ring[:, 1].max() + 1, 0), low[0] : max(ring[:, 0].max() + 1, 0)]
        if part.size:
            lightest: Array = cv2.fillPoly(np.zeros_like(part), [ring - low], (255,))
            if clean.only_furniture.size:
                lightest &= warp(
                    clean.only_furniture, from_furniture - np.c_[np.zeros((2, 2)), low], part.shape[::-1], 255
                )
            np.maximum(part, lightest, out=part)
    return page


def render_in_place(page: Grey, evened: Grey, to_page: Array, lines: list[tuple[LineMap, Points]]) -> None:
    """Put each corrected line in its place on the level page, so that columns stay rectangles."""
    for line_map, polygon in lines:
        placement = line_map.placement(to_page)
        outline = apply(placement, line_map.from_scan(densified(polygon, 8)))
        low = np.maximum(np.floor(outline.min(axis=0)).astype(int), 0)
        high = np.maximum(np.ceil(outline.max(axis=0)).astype(int) + 1, 0)
        target = page[low[1] : high[1], low[0] : high[0]]
        step = max(2, round(math.dist(line_map.top[0], line_map.bottom[0]) / _MESH))
        mesh = np.mgrid[-1 : len(target) // step + 2, -1 : target.shape[1] // step + 2][::-1].transpose(1, 2, 0)
        coarse = line_map.to_scan(apply(invert(placement), apply(scaling(step), mesh) + low))
        source, origin = covering(evened, coarse.reshape(-1, 2))
        coarse = (coarse - origin).astype(np.float32).transpose(2, 0, 1)
        for left in range(0, target.shape[1] if len(target) and source.size else 0, _CELLS * step):
            part, cells = target[:, left : left + _CELLS * step], coarse[:, :, left // step :][:, :, : _CELLS + 2]
            x, y = (
                cv2.resize(axis, None, fx=step, fy=step)[step:, step:][: len(part), : part.shape[1]] for axis in cells
            )
            np.minimum(part, sample(source, x, y, 255) | _outside(part.shape, outline - low - (left, 0)), out=part)


def two_tone(image: Grey) -> Grey:
    """Black and white, in place. The paper is already even, so one threshold serves."""
    return cv2.threshold(image, _BLACK_BELOW - 1, 255, cv2.THRESH_BINARY, dst=image)[1]


def _outside(shape: tuple[int, ...], outline: Points) -> Array:
    return cv2.fillPoly(np.full(shape, 255, np.uint8), [np.round(outline * 8).astype(np.int32)], (0,), shift=3)
