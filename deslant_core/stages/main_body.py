"""Main-body height (x-height), measured along the lines that the model found.

The number of strokes that a row crosses is high inside the main body and low among ascenders. The
hump of that profile is as wide, at half its height, as the body is high. Counting strokes rather
than ink makes the measure blind to rules, pen width and slant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Affine, Array, LineFrame, apply, hump, smoothed, weighted_quantile
from ..line_model import FoundLine

#: Main bodies to the model's size of writing: the usual number, and the range that hands keep to.
_USUAL_SHARE, _SHARE_RANGE = 0.3, (0.1, 0.7)
#: A line is sampled with this many rows to its size, from these rows above its baseline to below it.
_ROWS, _ABOVE, _BELOW = 48, 38, 16
#: In sizes: the stretches that are measured, short enough for a wavering line to look straight.
_STRETCH = 2.5
#: The longest lines are measured, each over at most this many stretches.
_MOST_LINES, _MOST_STRETCHES = 16, 8
#: On grey, the height only sets the scale for cleaning, and fewer lines serve.
_MOST_GREY_LINES = 8
#: Ink from this value up is the stroke itself.
_SOLID = 128


@dataclass(frozen=True)
class MainBody:
    """Sizes of the writing, in pixels of the image that was measured."""

    height: float
    pitch: float  # about the distance between lines, where they are written close


def measure_main_body(
    image: Array, from_scan: Affine, lines: Sequence[FoundLine], size: float, *, is_ink: bool
) -> MainBody:
    """Measure on grey or on ink. `size` is that of the page's writing, in pixels of the scan."""
    size *= float(np.hypot(*from_scan[0, :2]))
    step, width = size / _ROWS, round(_STRETCH * _ROWS)
    frames = sorted((LineFrame(apply(from_scan, line.baseline)) for line in lines), key=lambda frame: -frame.length)
    heights, weights = [_USUAL_SHARE * _ROWS], [1e-9]
    for frame in frames[: _MOST_LINES if is_ink else _MOST_GREY_LINES]:
        count = min(max(round(frame.length / size / _STRETCH), 1), _MOST_STRETCHES)
        u = np.linspace(0, min(frame.length, count * width * step), count * width)
        band = frame.cut(image, u, step * np.arange(-_ABOVE, _BELOW)).reshape(-1, width)
        if is_ink:  # without the soft rims of strokes, which would add a pixel to any size
            band = (band >= _SOLID).view(np.uint8)
        edges = cv2.reduce(cv2.absdiff(band[:, 1:], band[:, :-1]), 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S)
        profiles = smoothed(edges.reshape(-1, count).T, 1.2)
        profiles -= profiles.min(axis=1, keepdims=True)
        weights += (profiles.max(axis=1) ** 2).tolist()
        for strokes in profiles:
            top, bottom = hump(strokes, slice(_ABOVE - _ROWS // 3, _ABOVE + 2))
            heights.append(bottom - top)
    return MainBody(
        float(np.clip(weighted_quantile(np.array(heights), np.array(weights)) / _ROWS, *_SHARE_RANGE)) * size, size
    )
