"""Which marks are writing: not grain, show-through, rules or the edges of the leaf."""

import cv2
import numpy as np

from .._arrays import INK_LEVEL, Array, Ink
from .._jit import kernel
from .._statistics import weighted_quantile
from .paper import Paper
from .rules import find_rules

#: Shares of the page's contrast. A mark is writing if it reaches `_DARK` somewhere, or if it
#: reaches `_PALE` and is as sharp as the writing: pencil is, show-through and stains are not.
_DARK, _PALE = 0.6, 0.3
_SHARP = 0.8
#: In square main bodies: smaller marks are dust.
_SPECK = 0.025
#: A mark longer than this many main bodies and this many times thicker than the pen is a frame,
#: a binding or a picture.
_BAR_LENGTH, _BAR_THICKNESS = 7, 2.4


def find_ink(paper: Paper, body: float) -> Ink:
    """The writing, with the soft edges of its strokes."""
    if paper.contrast == 0:
        return np.zeros_like(paper.darkness)
    side = max(3, round(0.3 * body) | 1)
    nearby = cv2.dilate(paper.darkness, np.ones((side, side), np.uint8))
    ink = cv2.divide(paper.darkness, np.maximum(nearby, np.uint8(max(1, 0.5 * paper.contrast))), scale=255)
    marks = cv2.bitwise_and(
        cv2.threshold(ink, INK_LEVEL - 1, 255, cv2.THRESH_BINARY)[1],
        cv2.compare(paper.darkness, paper.noise, cv2.CMP_GT),
    )
    rules = find_rules(marks, body)
    marks = cv2.subtract(marks, rules)
    count, labels = cv2.connectedComponents(marks)
    if count == 1:
        return np.zeros_like(ink)
    area, darkest, steepest, clearance, rim, length = _describe(labels, count, paper.darkness, paper.noise)
    dark = darkest >= _DARK * paper.contrast
    sharpness = steepest / np.maximum(darkest, 1)
    usual = weighted_quantile(sharpness, area * dark)
    pale = (darkest >= _PALE * paper.contrast) & (sharpness >= _SHARP * usual)
    thickness = area / np.maximum(rim, 1)
    bar = (length > _BAR_LENGTH * body) & (thickness > _BAR_THICKNESS * weighted_quantile(thickness, rim * dark))
    keep = (dark | pale) & ~bar & (area >= max(2, _SPECK * body**2)) & (clearance >= 1.5)
    kept = cv2.dilate(_select(labels, keep), np.ones((3, 3), np.uint8))
    # Hairlines count as ink, but less than the downstrokes, which are what the eye reads slant from.
    weighed = cv2.divide(paper.darkness, np.maximum(nearby, np.uint8(max(1, paper.contrast))), scale=255)
    return cv2.bitwise_and(cv2.max(weighed, np.minimum(ink, np.uint8(INK_LEVEL))), cv2.subtract(kept, rules))


@kernel
def _describe(labels: Array, count: int, darkness: Array, noise: Array) -> Array:
    """Per component: area; most darkness, slope and darkness over noise; rim; longer side."""
    result = np.zeros((6, count))
    first = np.full((2, count), 1 << 30)
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            label = labels[y, x]
            if label:
                across = float(darkness[y, min(x + 1, width - 1)]) - float(darkness[y, max(x - 1, 0)])
                down = float(darkness[min(y + 1, height - 1), x]) - float(darkness[max(y - 1, 0), x])
                result[0, label] += 1
                result[1, label] = max(result[1, label], darkness[y, x])
                result[2, label] = max(result[2, label], np.sqrt(across * across + down * down))
                result[3, label] = max(result[3, label], darkness[y, x] / noise[y, x])
                result[4, label] += (x == 0 or labels[y, x - 1] == 0) + (y == 0 or labels[y - 1, x] == 0)
                first[0, label], first[1, label] = min(first[0, label], x), min(first[1, label], y)
                result[5, label] = max(result[5, label], x - first[0, label], y - first[1, label])
    return result


@kernel
def _select(labels: Array, keep: Array) -> Array:
    mask = np.zeros(labels.shape, np.uint8)
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            if labels[y, x] and keep[labels[y, x]]:
                mask[y, x] = 255
    return mask
