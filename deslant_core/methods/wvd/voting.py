"""The slant on which the WVD scores of many windows agree."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...imaging import Array, Ink, angle, apply, kernel, paired, peak, project, scaling, smoothed, warp
from .distribution import analytic, intensity
from .windows import WINDOW, spaced, spread

#: Windows are scored at this main-body height in pixels.
_BODY = 12
#: Shear factors, not angles, are evenly spaced: shearing a page then only shifts its scores.
SHEARS = np.linspace(-2.25, 2.25, 31)  # to 66 degrees
_FINE = np.linspace(-0.3, 0.3, 13)
#: Cycles per main body. Slower changes of the profile are words and gaps, not strokes.
_CUTOFF = 0.3
#: Scanning, cleaning and resampling blur rows into each other, which rounds the ends of strokes
#: and makes them look 2% more upright. This kernel takes that much blur out.
_SHARPEN = (-3, 16, -3)
#: How a window fades towards its sides, and towards its top and bottom; the first also scales the ink to 1.
_ACROSS, _DOWN = (np.sin(np.linspace(0, np.pi, round(side * _BODY) + 2)[1:-1]).astype(np.float32) for side in WINDOW)
_ACROSS /= 255 * sum(_SHARPEN)
#: A resampled vote this close to the real one agrees with it: a smaller error hardly shows in the page.
_AGREEMENT_DEG = 4.0
#: Enough to find the right neighbourhood; the fine search uses every window.
_COARSE_WINDOWS = 100
#: Windows in a majority vote. On training pages, half as many err by a third more, and twice as many by 5% less.
MOST_WINDOWS = 600
#: A window's ballot is its score, as a share of its best, to this power; the ballots' sum is
#: smoothed over this many coarse and fine steps. Chosen for following known shears of training pages.
_BALLOT_POWER, _BALLOT_BLUR = 4, (0.75, 2.0)
#: The top of a curve is what reaches this share of its peak. With one kind of stroke it begins this near the peak.
_TOP, _HALF_TOP = 0.85, 0.24
#: A second peak lies this many coarse steps away, reaches this share of the first, and has a dip this deep.
_APART, _SECOND, _DIP = (2, 5), 0.72, 0.9
#: A ballot counts by the root of its score, since long strokes show slant best; up to this many times the usual score.
_HEAVIEST = 4
#: Weights of the windows in the vote itself, and in 64 resamplings of it.
_WEIGHTS = np.vstack([np.ones(MOST_WINDOWS), np.random.default_rng(0).exponential(size=(64, MOST_WINDOWS))])
#: Scales at which linear interpolation serves. Below them it skips pixels; above, its blur makes strokes look upright.
_LINEAR = (0.6, 1.15)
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
    image, centres, aspect = _prepared(ink, body, centres)
    scores = _score(image, spread(centres, _COARSE_WINDOWS), SHEARS)
    total = scores.sum(axis=0)
    if not total.any():
        return Vote(0.0, scores, total)
    shear = peak(SHEARS, smoothed(total, _COARSE_BLUR))
    if refine:
        fine = shear + _FINE
        shear = peak(fine, smoothed(_score(image, centres, fine).sum(axis=0), _FINE_BLUR))
    return Vote(angle(shear * aspect), scores, total)


def majority_vote(ink: Ink, body: float, centres: Array, *, of_page: bool = True) -> Vote:
    """The same for a page, where each window casts its vote near its own best slant.

    Dark print or a ruler then counts little more than pale writing, and of two hands the larger
    wins, where the sum of their scores would peak between them. `scores` holds the ballots. A single line is
    in one hand, so its ballots are not sharpened; and they are too few to tell upstrokes from downstrokes.
    """
    power = _BALLOT_POWER if of_page else 1
    image, centres, aspect = _prepared(ink, body, centres)
    scores = _score(image, centres, SHEARS)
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
    close = _score(image, centres, fine)
    close = weights * (close / np.maximum(best, close.max(axis=1, keepdims=True))) ** power
    shear = peak(fine, smoothed(close.sum(axis=0), _BALLOT_BLUR[1]))
    shear = min(shear, _end_of_top(ballots.sum(axis=0), int(total.argmax()))) if of_page and near is None else shear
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


def _end_of_top(curve: Array, near: int) -> float:
    """The most that the hand near this step can lean. Where both kinds of stroke make one top, it is less."""
    best = max(near - 1, 0) + int(curve[max(near - 1, 0) : near + 2].argmax())
    (below,) = (curve[:best] < _TOP * curve[best]).nonzero()
    if not len(below):
        return np.inf
    flank = slice(below[-1], below[-1] + 2)
    return float(np.interp(_TOP * curve[best], curve[flank], SHEARS[flank])) + _HALF_TOP


def _prepared(ink: Ink, body: float, centres: Array) -> tuple[Array, Array, float]:
    """The ink about the centres at the standard size, the centres in it, and what turns its shears into the ink's."""
    reach = np.array([WINDOW[0] + SHEARS[-1] * WINDOW[1], WINDOW[1]]) * body / 2 + 3
    low = np.clip(centres.min(axis=0) - reach, 0, np.array(ink.shape[::-1]) - 1).astype(int)
    high = np.maximum(centres.max(axis=0) + reach, low + 1).astype(int)
    ink, centres, scale = ink[low[1] : high[1], low[0] : high[0]], centres - low, _BODY / body
    size = max(1, round(ink.shape[1] * scale)), max(1, round(ink.shape[0] * scale))
    across, down = size[0] / ink.shape[1], size[1] / ink.shape[0]
    if scale > _LINEAR[1]:  # the blur is in the pixels that there are, and grows with them
        large = cv2.resize(_sharpened(ink)[1:-1], size, interpolation=cv2.INTER_CUBIC)
        image = cv2.copyMakeBorder(large, 1, 1, 0, 0, cv2.BORDER_CONSTANT, value=(0,))
    elif scale >= _LINEAR[0]:
        image = _sharpened(warp(ink, scaling(across, down), size, 0))  # three times as fast as OpenCV's linear resize
    else:
        image = _sharpened(cv2.resize(ink, size, interpolation=cv2.INTER_AREA))
    return image, apply(scaling(across, down), centres) + (0, 1), down / across


def _sharpened(ink: Ink) -> Array:
    """With a further row above and below."""
    image = np.empty((len(ink) + 2, ink.shape[1]), np.int16)
    _sharpen(cv2.copyMakeBorder(ink, 2, 2, 0, 0, cv2.BORDER_CONSTANT, value=(0,)), image)
    return image


@kernel
def _sharpen(ink: Ink, result: Array) -> None:
    for y in range(len(result)):
        for x in range(result.shape[1]):
            result[y, x] = _SHARPEN[0] * ink[y, x] + _SHARPEN[1] * ink[y + 1, x] + _SHARPEN[2] * ink[y + 2, x]


def _score(image: Array, centres: Array, shears: Array) -> Array:
    corners = np.rint(centres - ((len(_ACROSS) - 1) / 2, (len(_DOWN) - 1) / 2)).astype(np.int64)
    rows = project(image, corners, len(_ACROSS), _DOWN, shears).reshape(-1, len(_ACROSS))
    _window(rows, _ACROSS)
    return intensity(*analytic(rows, _CUTOFF / _BODY)).reshape(len(centres), len(shears))


@kernel
def _window(profiles: Array, taper: Array) -> None:
    for row in range(len(profiles)):
        mean = np.float32(0)
        for k in range(len(taper)):
            mean += profiles[row, k]
        mean /= np.float32(len(taper))
        for k in range(len(taper)):
            profiles[row, k] = (profiles[row, k] - mean) * taper[k]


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
