"""A line's image: taken from the evened scan through one map, resampled once."""

import math

import cv2
import numpy as np

from ...imaging import Grey, LineMap, Points, box_of, compose, densified, reduce, runs_within, scaling

#: Grey level of the evened scan below which a bilevel pixel is black.
_BLACK_BELOW = 170
#: This share of a line image is the core of its strokes. It gets this darkness, of 255, by at most this factor.
_DARKEST_SHARE, _FULL_DARKNESS, _MOST_DEEPENING = 0.01, 200, 5.0


def render_line(evened: Grey, line_map: LineMap, polygon: Points) -> Grey:
    """The corrected line, white outside its outline."""
    shrink = math.dist(line_map.top[0], line_map.top[-1]) / max(line_map.width - 1, 1)
    factor, ends = max(1, int(shrink + 0.7)), np.concatenate([line_map.top, line_map.bottom])
    rows, columns = box_of(ends, 2 * factor)
    source = evened[rows, columns]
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
