"""The ridges of the network's baseline map, and what lies along them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np

from ..imaging import Array, Points, paired
from .network_inputs import NetworkInput
from .signals import COARSE, FINE, SIZE

#: The size of writing in pixels of the fine maps, in which ridges are measured.
FINE_SIZE = SIZE / FINE
#: Probabilities from which a ridge is a piece of baseline, and from which a line may end on it.
ON_RIDGE, MAY_END = 0.25, 0.15
#: In sizes: how far above its baseline a line's writing lies.
INSIDE = 0.2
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
    baseline, ends = map(_probabilities, view.maps.lines)
    ends = cv2.dilate(ends, np.ones((3, 1), np.uint8))
    return Ridges(view, baseline, ends, _pieces(baseline, ends))


def means(values: Array, lengths: Array) -> Array:
    """The means of consecutive runs with these lengths, along the last axis."""
    return np.add.reduceat(values, np.cumsum(lengths) - lengths, axis=-1) / lengths


def _probabilities(logits: Array) -> Array:
    classifiers = np.multiply(logits, -1)
    cv2.exp(np.minimum(classifiers, 30, out=classifiers), classifiers)
    return np.divide(1, np.add(classifiers, 1, out=classifiers), out=classifiers)


def _pieces(baseline: Array, ends: Array) -> list[Points]:
    soft = cv2.GaussianBlur(baseline, (5, 3), 1.2, sigmaY=0.6)
    crest = (soft > ON_RIDGE) & (soft >= cv2.dilate(soft, np.ones((5, 1), np.uint8)))
    crest &= (ends < MAY_END) | (ends < cv2.dilate(ends, np.ones((1, 5), np.uint8)))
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
