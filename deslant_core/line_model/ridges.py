"""The ridges of the network's maps of baselines and of rules, and what lies along them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np

from ..imaging import Array, Points, apply, local_fit, logistic, paired, simplified
from .network_inputs import NetworkInput
from .signals import COARSE, FINE, SIZE

#: The size of writing in pixels of the fine maps, in which ridges are measured.
FINE_SIZE = SIZE / FINE
#: Probabilities from which a ridge is a piece of baseline, and from which a line may end on it.
ON_RIDGE, MAY_END = 0.25, 0.15
#: In sizes: how far above its baseline a line's writing lies.
INSIDE = 0.2
#: A rule is this many sizes long, with this mean probability. It is followed over so many pixels that do not show it.
_LEAST_RULE, _SURE_RULE, _BRIDGED = 2.0, 0.45, 9
#: It may be hidden for this many sizes, and then go on within this many pixels of where it was heading.
_HIDDEN, _OFF_LINE = 8.0, 1.2
#: In pixels of a view: strokes are narrower than this.
_STROKE = 9
#: In pixels of a view above the baseline: rows that cross the main body.
_IN_BODY = (1, 3, 6)


@dataclass(frozen=True)
class Ridges:
    """The probabilities of a baseline and of a line's end, and the unbroken ridges, with a point in every column.

    Points, here and as arguments, are in pixels of the fine maps.
    """

    view: NetworkInput
    baseline: Array
    ends: Array
    pieces: list[Points]

    def rows(self, y: Array) -> Array:
        """The nearest rows of the maps."""
        return np.minimum(np.maximum(y + 0.5, 0), len(self.baseline) - 1).astype(int)

    def writing(self, x: Array, y: Array) -> Array:
        """The coarse maps in the writing that stands on these points, with channels first."""
        row = self.rows(y - INSIDE * FINE_SIZE - 0.5)
        return self.view.maps.writing[:, row * FINE // COARSE, x * FINE // COARSE]

    def ink(self, x: Array, y: Array) -> Array:
        """How much darker than the paper the main body is above these points, in grey levels."""
        row = self.rows(y) * FINE
        return np.max([self._darkness[np.maximum(row - up, 0), x * FINE] for up in _IN_BODY], axis=0).astype(float)

    def edges(self, x: Array, y: Array) -> Array:
        """The steepest step between neighbouring pixels there, in grey levels."""
        image, row = self.view.image, np.maximum(self.rows(y) * FINE - np.array(_IN_BODY)[:, None], 0)
        return np.abs(image[row, x * FINE].astype(np.int16) - image[row, x * FINE + 1]).max(axis=0)

    @cached_property
    def _darkness(self) -> Array:
        return cv2.morphologyEx(self.view.image, cv2.MORPH_BLACKHAT, np.ones((_STROKE, _STROKE), np.uint8))


def find_ridges(view: NetworkInput) -> Ridges:
    """Ridges are cut wherever a line may end; joining decides whether it does."""
    baseline, ends = map(logistic, view.maps.lines)
    ends = cv2.dilate(ends, np.ones((3, 1), np.uint8))
    whole = (ends < MAY_END) | (ends < cv2.dilate(ends, np.ones((1, 5), np.uint8)))
    return Ridges(view, baseline, ends, _pieces(baseline, whole))


def find_rules(view: NetworkInput) -> list[Points]:
    """The courses, in the scan, of ruling, frames, edges, creases and scratches."""
    rules = []
    for way, logits in ((1, view.maps.ruling[0]), (-1, cv2.transpose(view.maps.ruling[1]))):
        chances = cv2.blur(logistic(logits), (_BRIDGED, 1))
        sure = (piece for piece in _pieces(chances, True) if len(piece) > FINE_SIZE)
        limit = np.subtract(chances.shape[::-1], 1)
        sure = (
            own for own in sure if chances[tuple(np.minimum(own + 0.5, limit).astype(int).T[::-1])].mean() > _SURE_RULE
        )
        for course in _in_line(
            [paired(own[:, 0], local_fit(own[:, 1], np.ones(len(own)), FINE_SIZE / 2, 0.0)) for own in sure]
        ):
            if len(course) >= _LEAST_RULE * FINE_SIZE:
                rules.append(apply(view.map_to_scan(FINE), simplified(course, 0.15)[:, ::way]))
    return rules


def _in_line(pieces: list[Points]) -> list[Points]:
    """Each with those that carry it on, since dense writing hides a faint rule for a while."""
    rules: list[Points] = []
    tips = np.zeros((len(pieces), 3))  # where each rule ends so far, and its slope
    for piece in sorted(pieces, key=lambda piece: piece[0, 0]):
        gaps, steps = (piece[0] - tips[: len(rules), :2]).T
        off = np.abs(steps - gaps * tips[: len(rules), 2]) + _OFF_LINE * ((gaps <= 0) | (gaps > _HIDDEN * FINE_SIZE))
        if off.min(initial=_OFF_LINE) < _OFF_LINE:
            at = int(off.argmin())
            rules[at] = np.vstack([rules[at], piece])
        else:
            at = len(rules)
            rules.append(piece)
        along, across = rules[at][-1] - rules[at][0]
        tips[at] = *rules[at][-1], across / (along + FINE_SIZE)
    return rules


def means(values: Array, lengths: Array) -> Array:
    """The means of consecutive runs with these lengths, along the last axis."""
    return np.add.reduceat(values, np.cumsum(lengths) - lengths, axis=-1) / lengths


def _pieces(chances: Array, whole: Array | bool) -> list[Points]:
    """The crests that run across a map, where it is `whole`."""
    soft = cv2.GaussianBlur(chances, (5, 3), 1.2, sigmaY=0.6)
    crest = (soft > ON_RIDGE) & (soft >= cv2.dilate(soft, np.ones((5, 1), np.uint8))) & whole
    labels = cv2.connectedComponents(crest.view(np.uint8))[1]
    y, x = np.divmod(np.flatnonzero(crest), crest.shape[1])
    if not len(x):
        return []
    above, at, below = (soft[np.clip(y + step, 0, len(soft) - 1), x] for step in (-1, 0, 1))
    exact = y + np.clip(0.5 * (below - above) / np.maximum(2 * at - above - below, 1e-6), -0.5, 0.5)
    # Where a ridge forks, each column keeps its stronger branch.
    key = labels[y, x].astype(np.int64) * crest.shape[1] + x
    order = np.argsort(key - at / 2, kind="stable")
    order = order[np.r_[True, np.diff(key[order]) > 0]]
    points = paired(x[order], exact[order])
    breaks = (np.diff(labels[y[order], x[order]]) != 0) | (np.abs(np.diff(points[:, 1])) > 2)
    cuts = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(points)]
    return [points[start:end] for start, end in pairwise(cuts) if end - start >= 2]
