"""Lines and words in pencil, or in a paler ink than the rest of their page."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import Array, Grey, box_of, kernel, smoothed, stretches
from .paper import Paper
from .text_area import ABOVE, BELOW, Written, pixels_at

#: Shares of the page's contrast: strokes are pale below the first, and are deepened to the second.
_PALE, _DEEPENED = 0.62, 0.9
_MOST_GAIN = 6.0
#: In main bodies. A shorter pale stretch is a hairline or a blank between words.
_SHORTEST = 3.0
#: Samples to a main body along a line.
_STEPS = 12
#: A stretch has strokes if it is this many times darker than the grain can be, and has this share of the sharpness of
#: the page's dark strokes, which show-through and stains lack.
_CLEAR, _SHARP = 1.6, 0.75
#: In main bodies above the baseline: rows that cross every letter.
_CORE = np.array([-0.8, -0.6, -0.4, -0.2])
#: Steps of a map of gains to a factor of 1.
GAIN_UNIT = 40
_NO_GAIN = np.zeros((0, 0), np.uint8)


def pale_gains(paper: Paper, lines: Sequence[Written]) -> Grey:
    """How much darker the strokes should be in each of the ground's cells; empty if nowhere."""
    cell, profiles = paper.ground.cell, [_profile(paper, line) for line in lines]
    darkest, steepest = np.hstack([np.zeros((2, 0)), *profiles])
    dark = darkest >= _PALE * paper.contrast
    if dark.all() or not dark.any():
        return _NO_GAIN
    sharp = _SHARP * float(np.median(steepest[dark] / np.maximum(darkest[dark], 1)))
    gains = [_gains_along(paper, line, own, sharp) for line, own in zip(lines, profiles, strict=True)]
    if not any(own.max() > 1 for own in gains):
        return _NO_GAIN
    result = np.zeros_like(paper.ground.brightness)
    for line, own in zip(lines, gains, strict=True):
        if own.max() > 1:
            at, wanted = _cells_along(line, own, -ABOVE, BELOW, cell, result.shape)
            result[at] = np.maximum(result[at], wanted)
    # Each line's main body comes last, so that no neighbour's gain reaches into it.
    for line, own in zip(lines, gains, strict=True):
        if own.max() > 1 or result[box_of(line.box / cell, 2 * line.body / cell)].max(initial=0) > GAIN_UNIT:
            at, wanted = _cells_along(line, own, -1.1, 0.1, cell, result.shape)
            result[at] = wanted
    return np.maximum(result, GAIN_UNIT)


def _cells_along(
    line: Written, gains: Array, top: float, bottom: float, cell: int, shape: tuple[int, ...]
) -> tuple[tuple[Array, Array], Array]:
    """The rows and columns of the cells between these depths, in main bodies, and the gain of each."""
    u = np.arange(-line.body / 2, line.frame.length + line.body / 2, 0.7 * cell)
    v = np.arange(top * line.body, bottom * line.body, 0.7 * cell)
    wanted = np.interp(u * ((len(gains) - 1) / max(line.frame.length, 1e-9)), np.arange(len(gains)), gains) * GAIN_UNIT
    return pixels_at(line.frame.to_image(u, v[:, None]) / cell, shape), wanted.astype(np.uint8)


def _profile(paper: Paper, line: Written) -> Array:
    """At each step along a line, how dark its strokes are and how steep their edges, with blanks filled in."""
    band = line.frame.cut(paper.darkness, line.steps(line.body / _STEPS), line.body * _CORE)
    side = round(_SHORTEST * _STEPS) | 1
    rows = np.zeros((2, band.shape[1] + 2 * side), np.uint8)
    _darkest_and_steepest(band, side, rows)
    return cv2.morphologyEx(rows, cv2.MORPH_CLOSE, np.ones((1, side), np.uint8))[:, side:-side]


@kernel
def _darkest_and_steepest(band: Array, rim: int, result: Array) -> None:
    """Of each column, between rims that get the greatest of all."""
    width, first = band.shape[1], np.uint64(rim)
    for y in range(len(band)):
        for x in range(np.uint64(width)):
            result[0, first + x] = max(result[0, first + x], band[y, x])
        for x in range(width - 2):
            a, b, c = band[y, x], band[y, x + 1], band[y, x + 2]
            at = np.uint64(rim + 1 + x)
            result[1, at] = max(result[1, at], np.uint8(max(a, b, c) - min(a, b, c)))
    for row in range(2):
        greatest = np.uint8(0)
        for x in range(result.shape[1]):
            greatest = max(greatest, result[row, x])
        for x in range(rim):
            result[row, x] = result[row, rim + width + x] = greatest


def _gains_along(paper: Paper, line: Written, profile: Array, sharp: float) -> Array:
    darkest, steepest = profile
    pale = (darkest < _PALE * paper.contrast) & (steepest > sharp * darkest)
    if pale.any():
        under = pixels_at(line.frame.to_image(line.steps(line.body / _STEPS), 0.0), paper.noise.shape)
        pale &= darkest > _CLEAR * paper.noise[under]
    if not pale.any():
        return np.ones(2)
    gains = np.minimum(_DEEPENED * paper.contrast / np.maximum(darkest, 1), _MOST_GAIN)
    return smoothed(np.where(pale, gains, 1), _STEPS / 5)


def deepen(image: Array, gains: Grey, cell: int, deepest: int, white: int = 0) -> None:
    """Apply gains whose cells have this side, in place, to darkness or to grey whose `white` is 255.

    Nothing is deepened beyond the level `deepest`, so ink stays as it is.
    """
    if not gains.size:
        return
    for left, top, width, height in _boxes(gains > GAIN_UNIT):
        part = image[top * cell : (top + height) * cell, left * cell : (left + width) * cell]
        if part.size:
            gain = cv2.resize(gains[top : top + height, left : left + width], None, fx=cell, fy=cell)
            darkness = part ^ np.uint8(white)
            deeper = cv2.multiply(darkness, gain[: len(part), : part.shape[1]], scale=1 / GAIN_UNIT)
            part[:] = np.maximum(darkness, np.minimum(deeper, deepest ^ white)) ^ np.uint8(white)


def _boxes(cells: Array) -> list[tuple[int, int, int, int]]:
    """Bands of rows that hold them all, and do not overlap."""
    boxes = []
    for top, bottom in zip(*stretches(cells.max(axis=1)), strict=True):
        columns = np.flatnonzero(cells[top:bottom].max(axis=0))
        boxes.append((columns[0], top, columns[-1] + 1 - columns[0], bottom - top))
    return boxes
