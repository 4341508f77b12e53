"""The slant on which the WVD scores of many windows agree."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...imaging import Array, Ink, angle, paired, peak, smoothed
from .scoring import STEEPEST, prepared, score
from .windows import spaced, spread

#: Shear factors, not angles, are evenly spaced: shearing a page then only shifts its scores.
SHEARS = np.linspace(-STEEPEST, STEEPEST, 31)
_FINE = np.linspace(-0.3, 0.3, 13)
#: A resampled vote this close to the real one agrees with it: a smaller error hardly shows in the page.
_AGREEMENT_DEG = 4.0
#: Enough to find the right neighbourhood; the fine search uses every window.
_COARSE_WINDOWS = 100
#: Windows in a majority vote. On training pages, half as many err by a third more, and twice as many by 5% less.
MOST_WINDOWS = 600
#: A window's ballot is its score, as a share of its best, to this power; the ballots' sum is
#: smoothed over this many coarse and fine steps. Chosen for following known shears of training pages.
_BALLOT_POWER, _BALLOT_BLUR = 4, (0.75, 2.0)
#: Upright stems that reach this share of the highest vote may have been outvoted by diagonals.
_TOP = 0.85
#: A second peak lies this many coarse steps away, reaches this share of the first, and has a dip this deep.
_APART, _SECOND, _DIP = (2, 5), 0.72, 0.9
#: A ballot counts by the root of its score, since long strokes show slant best; up to this many times the usual score.
_HEAVIEST = 4
#: Weights of the windows in the vote itself, and in 64 resamplings of it.
_WEIGHTS = np.vstack([np.ones(MOST_WINDOWS), np.random.default_rng(0).exponential(size=(64, MOST_WINDOWS))])
#: In steps of each search: smoothing of the total, so that its peak can be placed between two steps.
_COARSE_BLUR, _FINE_BLUR = 0.5, 1.2
#: A power this high turns the mean shear under a curve into the place of its peak.
_PEAK_POWER = 40
#: Coarse steps to each side of the peak, about 45 degrees, within which a curve of writing has fallen off.
_FLANK = 7
#: Shares of the peak. A fall of less than the first is no evidence; one of the second more is full evidence.
_LEAST_FALL, _FALL_RANGE = 0.15, 0.25
#: With this many windows, about a word each, confidence reaches 63%: one word alone can mislead.
_FEW_WINDOWS = 4


@dataclass(frozen=True)
class Vote:
    """`scores` has one row per window of the coarse search and one column per entry of `SHEARS`."""

    degrees: float
    scores: Array
    curve: Array  # over `SHEARS`; shows how far the slant stands out

    @cached_property
    def confidence(self) -> float:
        """From 0 to 1. Most lines are never asked for it."""
        return _confidence(self.scores, self.curve)


def vote(ink: Ink, body: float, centres: Array, *, refine: bool = True) -> Vote:
    """Search coarsely, then finely, for the slant with the highest total score."""
    image, centres, aspect = prepared(ink, body, centres)
    scores = score(image, spread(centres, _COARSE_WINDOWS), SHEARS)
    total = scores.sum(axis=0)
    if not total.any():
        return Vote(0.0, scores, total)
    shear = peak(SHEARS, smoothed(total, _COARSE_BLUR))
    if refine:
        fine = shear + _FINE
        shear = peak(fine, smoothed(score(image, centres, fine).sum(axis=0), _FINE_BLUR))
    return Vote(angle(shear * aspect), scores, total)


def majority_vote(ink: Ink, body: float, centres: Array, *, of_page: bool = True) -> Vote:
    """The same for a page, where each window casts its vote near its own best slant.

    Dark print or a ruler then counts little more than pale writing, and of two hands the larger
    wins, where the sum of their scores would peak between them. `scores` holds the ballots. A single line is
    in one hand, so its ballots are not sharpened; and they are too few to tell upstrokes from downstrokes.
    """
    power = _BALLOT_POWER if of_page else 1
    image, centres, aspect = prepared(ink, body, centres)
    scores = score(image, centres, SHEARS)
    best = scores.max(axis=1, keepdims=True) + np.float32(1e-9)
    weights = np.sqrt(np.minimum(best / np.median(best), _HEAVIEST))
    ballots = weights * (scores / best) ** power
    if not ballots.any():
        return Vote(0.0, ballots, ballots.sum(axis=0))
    total = smoothed(ballots.sum(axis=0), _BALLOT_BLUR[0])
    near = None
    if of_page:
        near = _upright_peak(ballots.sum(axis=0), int(total.argmax()))
        near = _nearer_peak(ballots[:, total.argmax()] @ (scores / best)) if near is None else near
    fine = (peak(SHEARS, total) if near is None else near) + _FINE
    close = score(image, centres, fine)
    close = weights * (close / np.maximum(best, close.max(axis=1, keepdims=True))) ** power
    shear = peak(fine, smoothed(close.sum(axis=0), _BALLOT_BLUR[1]))
    # How far the slant stands out is judged on the windows that voted for it.
    winners = close[:, len(_FINE) // 2] @ (scores / best)
    return Vote(angle(shear * aspect), ballots, winners)


def _upright_peak(curve: Array, near: int) -> float | None:
    """The shear of stems that stand upright, if diagonals that lean backwards at this step have outvoted them.

    Those of Tibetan lie at many angles, so their votes add up to a broader peak, but not to a higher one.
    """
    at = len(SHEARS) // 2
    apart = at - near >= _APART[0] and curve[near:at].min() < _DIP * curve[at]
    return float(SHEARS[at]) if apart and curve[at] > _TOP * curve.max() else None


def _nearer_peak(curve: Array) -> float | None:
    """The shear of the downstrokes, if the windows with this curve have voted for their upstrokes.

    Joining upstrokes lean further right than downstrokes. With a pen of even width they count as much, or more.
    """
    best = int(curve.argmax())
    for at in range(best - _APART[0], max(best - _APART[1] - 1, 0), -1):
        if curve[at] >= max(curve[at - 1], _SECOND * curve[best]) and curve[at:best].min() < _DIP * curve[at]:
            return float(SHEARS[at])
    return None


def _confidence(scores: Array, total: Array) -> float:
    """The product of three shares: how often a resampled vote agrees, how far the best slant
    stands above the others in the curve `total`, and how much writing took part."""
    best = int(total.argmax())
    if best in (0, len(total) - 1):
        return 0.0
    curves = np.einsum("rw,ws->rs", _WEIGHTS[:, : len(scores)], scores)
    curves = cv2.pow(curves / curves.max(axis=1, keepdims=True), _PEAK_POWER)
    again = np.degrees(np.arctan((curves * SHEARS).sum(axis=1) / curves.sum(axis=1)))
    agreement = np.mean(np.abs(again[1:] - again[0]) < _AGREEMENT_DEG)
    # Both flanks must fall: specks and blots give a flat curve, a frame a lopsided one.
    flank = max(total[max(0, best - _FLANK) : best].min(), total[best + 1 : best + _FLANK + 1].min())
    prominence = np.clip((1 - flank / total[best] - _LEAST_FALL) / _FALL_RANGE, 0, 1)
    return float(agreement * prominence * (1 - np.exp(-len(scores) / _FEW_WINDOWS)))


def vote_along(ink: Ink, body: float, middle: float, *, spacing: float, refine: bool = True) -> Vote:
    """The vote of windows every `spacing` main bodies along the row `middle` of a word or line."""
    return vote(ink, body, paired(spaced(ink.shape[1], spacing * body), middle), refine=refine)
