"""Which marks are writing: not grain, show-through, frames or the edges of the leaf."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, Runs, connect, kernel, paint, runs_of, weighted_quantile
from .paper import Paper
from .text_area import Writing

#: Shares of the page's contrast. A mark is writing if it reaches `_DARK` somewhere, or if it
#: reaches `_PALE` and is as sharp as the writing: pencil is, show-through and stains are not.
_DARK, _PALE = 0.6, 0.3
_SHARP = 0.8
#: Somewhere, a mark must be this many times darker than the grain can be.
_CLEAR = 1.5
#: In square main bodies: smaller marks are dust.
_SPECK = 0.025
#: A mark longer than this many main bodies and this many times thicker than the pen is a frame,
#: a binding or a picture.
_BAR_LENGTH, _BAR_THICKNESS = 7, 2.4


def find_ink(paper: Paper, writing: Writing) -> Ink:
    """The writing, with the soft edges of its strokes."""
    if paper.contrast == 0:
        return np.zeros_like(paper.darkness)
    body = writing.body
    side = max(3, round(0.3 * body) | 1)
    nearby = cv2.dilate(paper.darkness, np.ones((side, side), np.uint8))
    marks, least = np.empty_like(nearby), max(1, int(0.5 * paper.contrast))
    _mark(paper.darkness, nearby, paper.noise, least, marks)
    headings = np.zeros(marks.shape, np.uint8)  # whose strokes are as long and as thick as frames
    for line in writing.headings:
        cv2.fillPoly(headings, [line.band.astype(np.int32)], (1,))
    runs = runs_of(marks)
    labels, count = connect(runs)
    if count == 1:
        return np.zeros_like(marks)
    facts = np.zeros((count, 6))
    _describe(runs, labels, marks, paper.darkness, paper.noise, np.full((count, 2), max(marks.shape)), facts)
    area, darkest, steepest, clear, rim, length = facts.T
    dark = darkest >= _DARK * paper.contrast
    sharpness = np.sqrt(steepest) / np.maximum(darkest, 1)
    usual = weighted_quantile(sharpness, area * dark)
    pale = (darkest >= _PALE * paper.contrast) & (sharpness >= _SHARP * usual)
    thickness = area / np.maximum(rim, 1)
    bar = (length > _BAR_LENGTH * body) & (thickness > _BAR_THICKNESS * weighted_quantile(thickness, rim * dark))
    bar[labels[headings[runs[:, 0], runs[:, 1]] > 0]] = False
    keep = (dark | pale) & ~bar & (area >= max(2, _SPECK * body**2)) & (clear > 0)
    dropped = runs[~keep[labels]]
    paint(marks, dropped, np.zeros(len(dropped), np.uint8))
    kept = cv2.dilate(marks, np.ones((3, 3), np.uint8))
    _weigh(kept, paper.darkness, nearby, least, max(1, int(paper.contrast)))
    return kept


@kernel
def _mark(darkness: Array, nearby: Array, noise: Array, least: int, result: Array) -> None:
    """1 where a pixel is darker than the grain, and reaches `INK_LEVEL` against the darkest one nearby."""
    for y in range(darkness.shape[0]):
        for x in range(darkness.shape[1]):
            full = np.float32(max(nearby[y, x], np.uint8(least)))
            inside = np.float32(darkness[y, x]) >= np.float32((INK_LEVEL - 0.501) / 255) * full
            result[y, x] = inside & (darkness[y, x] > noise[y, x])


@kernel
def _weigh(kept: Array, darkness: Array, nearby: Array, least: int, contrast: int) -> None:
    """Hairlines count as ink, but less than the downstrokes, which are what the eye reads slant from."""
    for y in range(darkness.shape[0]):
        for x in range(darkness.shape[1]):
            dark = np.float32(255) * np.float32(darkness[y, x])
            hairline = min(dark / np.float32(max(nearby[y, x], np.uint8(least))), np.float32(INK_LEVEL))
            stroke = dark / np.float32(max(nearby[y, x], np.uint8(contrast)))
            kept[y, x] *= np.uint8(np.int32(np.rint(max(hairline, stroke))))


@kernel
def _describe(
    runs: Runs, labels: Array, marks: Array, darkness: Array, noise: Array, first: Array, result: Array
) -> None:
    """Per component: area; most darkness and squared slope; pixels well clear of the noise; rim; longer side."""
    height, width = marks.shape
    for i in range(len(runs)):
        y, start, end, label = runs[i, 0], runs[i, 1], runs[i, 2], labels[i]
        above, below = np.uint64(max(y - 1, 0)), np.uint64(min(y + 1, height - 1))
        darkest = steepest = clear = covered = 0
        for column in range(start, end):
            row, x = np.uint64(y), np.uint64(column)
            left, right = np.uint64(max(column - 1, 0)), np.uint64(min(column + 1, width - 1))
            across = int(np.int64(darkness[row, right]) - np.int64(darkness[row, left]))
            down = int(np.int64(darkness[below, x]) - np.int64(darkness[above, x]))
            darkest, steepest = max(darkest, darkness[row, x]), max(steepest, across * across + down * down)
            clear += darkness[row, x] >= _CLEAR * noise[row, x]
            covered += (y > 0) & (marks[above, x] > 0)
        first[label, 0], first[label, 1] = min(first[label, 0], start), min(first[label, 1], y)
        result[label, 0] += end - start
        result[label, 1], result[label, 2] = max(result[label, 1], darkest), max(result[label, 2], steepest)
        result[label, 3] += clear
        result[label, 4] += 1 + end - start - covered
        result[label, 5] = max(result[label, 5], end - 1 - first[label, 0], y - first[label, 1])
