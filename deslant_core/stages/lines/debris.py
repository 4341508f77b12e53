"""Telling lines of writing from what else leaves a ridge: page edges, stamps and pictures."""

from statistics import median

import numpy as np

from ...imaging import ABOVE, BODY, INK_LEVEL, Array, LineFrame, Points, Strip, apply, compose, invert, paired, scaling
from ..cleaning import CleanPage
from ..main_body import MOST_STROKES
from .baselines import Course
from .phrases import Phrase

#: Share by which the paper's brightness changes across the edge of a leaf, and across a gutter.
_EDGE_STEP, _GUTTER_STEP = 0.06, 0.15
#: In main bodies: a line shorter than this has to look like writing in every way.
_SHORT = 12
#: Share of the scan's width in which a strip of the facing page can show.
_SLIVER = 0.12
#: In main bodies below the baseline: where the paper under a line is looked at.
_ACROSS_LINE = np.linspace(-2.2, 1.2, 8)[:, None, None]


class DebrisFilter:
    """Judges by the strokes of a candidate and by the paper under it."""

    def __init__(self, page: CleanPage, body: float) -> None:
        self._page, self._body = page, body
        self._to_scan = invert(page.to_ink)
        self._to_paper = compose(scaling(1 / page.paper_cell), self._to_scan)

    def is_scrap(self, phrase: Phrase) -> bool:
        """A faint phrase on a step in the paper, which would prolong a line to the page's edge."""
        if phrase.strength >= 0.38:
            return False
        x = np.linspace(phrase.left - self._body, phrase.right + self._body, 12)
        y = phrase.y.mean() + self._body * np.array([-1.5, 0, 1.5])
        return float(_step(self._paper(paired(np.tile(x, 3), y.repeat(len(x)))))) > 2.5 * _EDGE_STEP

    def is_writing(self, course: Course) -> bool:
        """Whether a whole line is worth keeping."""
        frame, body, strength = LineFrame(course.baseline), course.body, course.strength
        reach, half = round(1.6 * body), max(1, round(0.4 * body))
        rows = np.concatenate([np.arange(half) - reach, np.arange(-half, half + 1), reach - np.arange(half)])
        inked = frame.cut(self._page.ink, np.arange(-1, frame.length + 1), rows - body / 2) >= INK_LEVEL
        entered = inked[:, 1:] > inked[:, :-1]
        above, strokes, below = (
            np.count_nonzero(part) / len(part) for part in (entered[:half], entered[half:-half], entered[-half:])
        )
        if strokes < 1.8:
            return False
        density = strokes * body / max(frame.length, body)
        # Writing has clear paper above or below it; a stamp or a picture is as busy there.
        clutter = min(above, below) / strokes
        along = frame.to_image(np.arange(-body, frame.length + body, body / 2), 0.0)
        step = median(_step(self._paper(along + _ACROSS_LINE * body * frame.down)).tolist())
        short = frame.length < _SHORT * self._body
        return not (
            (step > _EDGE_STEP and (density < 0.62 or strength < 0.55 or body < 0.8 * self._body))
            or (step > 4 * _EDGE_STEP and short)
            or (density < 0.42 and strength < 0.45)
            or (clutter > 0.15 and strength < 0.5)
            or (clutter > 0.6 and (strength < 0.75 or short))
            or (clutter > 0.4 and density > MOST_STROKES)
            or (short and self._is_on_facing_page(course))
        )

    def _is_on_facing_page(self, course: Course) -> bool:
        """A scrap at the side that the scan cuts off, or that a gutter parts from the page."""
        x, y = apply(self._to_scan, course.baseline).T
        width, body = self._page.width, self._body / self._page.scale
        if max(x) < _SLIVER * width:
            outer, inner, way = min(x), max(x), 1
        elif min(x) > (1 - _SLIVER) * width:
            outer, inner, way = width - 1 - max(x), min(x), -1
        else:
            return False
        inward = np.linspace(inner, inner + way * _SLIVER * width / 2, 40)
        path = apply(self._page.to_ink, np.c_[inward, np.full(40, y.mean())])
        return bool(outer < body or _step(self._paper(path)) > _GUTTER_STEP)

    def _paper(self, points: Points) -> Array:
        paper, at = self._page.paper, np.rint(apply(self._to_paper, points)).astype(int)
        return paper.take(np.ravel_multi_index((at[..., 1], at[..., 0]), paper.shape, "clip")).astype(np.float64)


def is_convincing(strip: Strip) -> bool:
    """Whether a line has the strokes of a word: four close together, or a dozen further apart."""
    core = strip.ink[ABOVE - BODY : ABOVE] >= INK_LEVEL
    strokes = np.count_nonzero(core[:, 1:] & ~core[:, :-1]) / BODY
    return bool(strokes * strokes * BODY / core.shape[1] >= 3.5)


def _step(levels: Array) -> Array:
    """The range of brightness along the first axis, as a share of the brightest."""
    return 1 - levels.min(axis=0) / np.maximum(levels.max(axis=0), 1)
