"""A line's image: its baseline, word skew and slant composed into one map, through which the scan is resampled once."""

import math

import cv2
import numpy as np

from ...imaging import (
    ABOVE,
    BODY,
    INK_LEVEL,
    MIDDLE,
    Array,
    Grey,
    LineMap,
    Points,
    apply,
    box_of,
    column_extents,
    compose,
    densified,
    evenly,
    invert,
    reduce,
    runs_within,
    scaling,
    tangent,
    thinned,
)
from ...methods.local_slant import bounded, removed
from ..cleaning import CleanPage
from ..lines import Line
from .framing import MARGIN, Framing

#: Grey level of the normalised scan below which a bilevel pixel is black.
_BLACK_BELOW = 170
#: This share of a line image is the core of its strokes. It gets this darkness, of 255, by at most this factor.
_DARKEST_SHARE, _FULL_DARKNESS, _MOST_DEEPENING = 0.01, 200, 5.0


def render_line(normalised: Grey, line_map: LineMap, polygon: Points) -> Grey:
    """The corrected line, white outside its outline."""
    shrink = math.dist(line_map.top[0], line_map.top[-1]) / max(line_map.width - 1, 1)
    factor, ends = max(1, int(shrink + 0.7)), np.concatenate([line_map.top, line_map.bottom])
    rows, columns = box_of(ends, 2 * factor)
    source = normalised[rows, columns]
    if min(source.shape) < factor:
        return np.full((line_map.height, line_map.width), 255, np.uint8)
    to_source = compose(scaling(1 / factor), np.array([[1, 0, -columns.start], [0, 1, -rows.start]]))
    outline = line_map.from_scan(densified(polygon, 6 * shrink))
    return line_map.cut(reduce(source, factor), to_source, 255, runs_within(outline, line_map.height, line_map.width))


def deepened(line: Grey) -> Grey:
    """A line in pencil or red made about as dark as the others, in place."""
    if np.count_nonzero(line <= 255 - _FULL_DARKNESS) >= _DARKEST_SHARE * line.size:
        return line
    counts = cv2.calcHist([line], [0], None, [256], [0, 256]).ravel().cumsum()
    darkness = 255 - int(counts.searchsorted(_DARKEST_SHARE * line.size))
    if darkness:
        tones = 255 - np.arange(255, -1, -1) * min(_FULL_DARKNESS / darkness, _MOST_DEEPENING)
        cv2.LUT(line, np.maximum(tones, 0).astype(np.uint8), line)
    return line


def two_tone(image: Grey) -> Grey:
    """Black and white, in place. The paper is already even, so one threshold serves."""
    return cv2.threshold(image, _BLACK_BELOW - 1, 255, cv2.THRESH_BINARY, dst=image)[1]


def plan_line(
    line: Line,
    framing: Framing,
    local: Array,
    page: CleanPage,
    *,
    strength: float,
    height: int,
    min_width: int,
    widen: bool,
) -> LineMap:
    """The map of a corrected line image."""
    strip, above, below = line.strip(page), framing.above, framing.below
    scale = (height - 1) / (below - above) * (framing.widening if widen else 1)
    own = tangent(line.slant_deg)
    shear, first, last = removed(own + local, strength) - own, 0.0, len(local) - 1.0  # against the strip's columns
    if shear.any():  # slant that is left in, or added, moves the ends of the line outwards
        shear, inked = bounded(shear, 1.5 * BODY), (strip.ink >= INK_LEVEL).view(np.uint8)
        (columns,) = inked.max(axis=0).nonzero()
        moved = columns + shear[columns] * (np.array(column_extents(inked))[:, columns] - MIDDLE)
        first, last = moved.min(initial=first), moved.max(initial=last)
    width = max(min_width, 2, round((last - first + 2 * MARGIN * BODY) * scale) + 1)
    x = evenly(width - 1, max(2, round(width / scale)))
    at, known = first - MARGIN * BODY + x / scale, np.arange(len(local), dtype=np.float64)
    v = np.interp(at, known, framing.drop) + np.array([[above], [below]])
    ends = strip.frame.to_image(strip.u(at), v * strip.step)
    if shear.any():
        ends += (np.interp(at, known, shear) * (MIDDLE - ABOVE - v) * strip.step)[..., None] * strip.frame.along
    top, bottom = apply(invert(page.to_ink), ends)
    return thinned(width, height, x, top, bottom, 0.01 * line.main_body_px)
