"""For the write stage: whether non-text marks lie among the lines, and how to part them from the writing."""

import cv2
import numpy as np

from ...imaging import Array, Grey, Runs, kernel, runs_of
from .background import tone_of
from .paper import Paper
from .text_area import Writing, inside_rim, pixels_at

#: A stroke is up to this many times darker in the scan than in its reduced and softened copy.
_SHARPER = 1.6
#: Grey level from which on what is left on a rule is a stroke.
_CROSSING = 160
#: Darkness, of 255, from which a rule shows on the normalised page.
_VISIBLE = 20
#: In main bodies: a box about a place in which lines and paper are sought; and the least length of all rules together.
_NEAR, _LEAST_RULES = np.ones((5, 5), np.uint8), 30
#: At the leaf's edge the paper changes by this share of its light.
_STEP = 0.12
#: In main bodies from the baseline: the rows of so many lines, of which rules must cover this share.
_THROUGH, _MOST_LINES, _CROSSED = np.linspace(-1.8, 0.8, 14), 24, 0.01


def is_ruled(paper: Paper, writing: Writing) -> bool:
    """Whether rules show among the lines, or a frame close about them. The leaf's edges do not count."""
    if not (paper.non_text.size and writing.lines):
        return False
    step = max(1, round(writing.body))
    hull = cv2.convexHull(np.concatenate([line.band for line in writing.lines]).astype(np.float32) / step)
    cells = cv2.dilate(cv2.dilate(paper.non_text, np.ones((step, 1), np.uint8))[::step], np.ones((1, step), np.uint8))
    cells = cells[:, ::step]
    near = cv2.dilate(cv2.fillConvexPoly(np.zeros_like(cells), np.rint(hull).astype(np.int32), (1,)), _NEAR)
    shades = np.ascontiguousarray(paper.closed[::step, ::step])
    even = cv2.morphologyEx(shades, cv2.MORPH_GRADIENT, _NEAR) < _STEP * shades
    return bool(np.count_nonzero(((cells > _VISIBLE) & (near > 0) & even)[inside_rim(cells)]) >= _LEAST_RULES)


def crosses_lines(paper: Paper, writing: Writing) -> bool:
    """Whether rules run through the lines themselves, and not only about them."""
    places = [
        line.frame.to_image(line.steps(1.0 + line.body / 8), line.body * _THROUGH[:, None]).reshape(-1, 2)
        for line in writing.lines[:: 1 + len(writing.lines) // _MOST_LINES]
    ]
    return bool(np.mean(paper.non_text[pixels_at(np.concatenate(places), paper.non_text.shape)] > _VISIBLE) > _CROSSED)


def layers_of(paper: Paper) -> tuple[Grey, Grey]:
    """How dark the normalised scan can be with its writing alone, and within lines with its non-text marks alone."""
    if not paper.non_text.size:
        return paper.non_text, paper.non_text
    tones, writing_tones = (tone_of(sharper * np.arange(256), paper.contrast) for sharper in (1, _SHARPER))
    writing, non_text = np.zeros(paper.non_text.shape, np.uint8), np.full_like(paper.non_text, 255)
    nearby = cv2.dilate(paper.darkness, np.ones((3, 3), np.uint8))
    _part(runs_of(paper.non_text), paper.darkness, nearby, paper.non_text, tones, writing_tones, writing, non_text)
    return writing, non_text


@kernel
def _part(
    runs: Runs, darkness: Array, nearby: Array, rules: Array, tones: Grey, writing_tones: Grey, writing: Grey,
    non_text: Grey,
) -> None:  # fmt: skip
    """Under a stroke the rule has just its own darkness. Elsewhere it may have any."""
    for i in range(len(runs)):
        y = runs[i, 0]
        for x in range(np.uint64(runs[i, 1]), np.uint64(runs[i, 2])):
            writing[y, x] = writing_tones[darkness[y, x]]
            non_text[y, x] = tones[rules[y, x]] * (writing_tones[nearby[y, x]] <= _CROSSING)
