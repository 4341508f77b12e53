"""The slant of single lines, for pages with more than one hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...imaging import ABOVE, BODY, MIDDLE, Array, Strip, angle, peak, smoothed, tangent, weighted_quantile
from ...methods.wvd import SHEARS, Vote, vote_along

#: Share by which a line's best score must beat its score at its hand's slant, for one window,
#: before its own slant starts to count. Longer lines need less. It counts fully at twice this.
_MARGIN = 0.2
#: Takes three windows, a few words, even when they agree.
_LEAST_CONFIDENCE = 0.45
#: A further hand needs lines that fit it this much better than the known ones, summed over the
#: lines, each counted by the root of its windows and beyond the second number only.
_NEW_HAND, _NOISE = 0.6, 0.28
#: Shears closer than this are one hand, and a page has at most this many.
_SAME_HAND, _MOST_HANDS = 0.28, 3
#: A clearly better fit.
_BETTER_FIT = 0.08
#: Curves are compared within this shear of the hands, in so many rounds. No hand's fits spread less than the last.
_COMPARED, _ROUNDS, _LEAST_SPREAD = 0.5, 3, 0.02
#: No line is sheared by more; the vote's own range ends there.
_STEEPEST_DEG = 66.0
#: In main bodies above the baseline. Where the strokes above this disagree, a slant is not the writer's.
_FOOT = 0.55
_GRID = np.linspace(-2.25, 2.25, 91)


@dataclass(frozen=True)
class LineVote:
    """A line's vote on its strip, which was cut with the shear `cut_at` already removed."""

    strip: Strip
    cut_at: float
    vote: Vote

    @property
    def shear(self) -> float:
        """The line's best."""
        return self.cut_at + tangent(self.vote.degrees)

    def fit(self, shears: Array) -> Array:
        """Its score at these shears, as a share of its best."""
        total = self.vote.scores.sum(axis=0)
        return np.interp(shears - self.cut_at, SHEARS, total) / max(float(total.max()), 1e-9)

    @cached_property
    def upper_fit(self) -> Array:
        """The same at each shear of `_GRID`, without the foot of the line, where Arabic script has its diagonals."""
        upper = self.strip.ink.copy()
        upper[ABOVE - round(_FOOT * BODY) :] = 0
        total = vote_along(upper, BODY, MIDDLE - _FOOT * BODY, spacing=6, refine=False).scores.sum(axis=0)
        return np.interp(_GRID - self.cut_at, SHEARS, total) / max(float(total.max()), 1e-9)


def measure_line(strip: Strip, cut_at_deg: float) -> LineVote:
    """The vote on what slant is left in a strip."""
    return LineVote(strip, tangent(cut_at_deg), vote_along(strip.ink, BODY, MIDDLE, spacing=6, refine=False))


def line_slants(lines: Sequence[LineVote], page_deg: float) -> list[float]:
    """For each line the slant of the hand that it fits, or as much of its own as the evidence bears.

    One word cannot prove a slant of its own, but it can tell two hands apart that many lines have shown.
    """
    hands, slants = _hands(lines, tangent(page_deg)), []
    for line, shear in zip(lines, hands[_hand_of_each(lines, hands)].tolist(), strict=True):
        gain = 1 - float(line.fit(np.array(shear)))
        trust = min(max(gain * len(line.vote.scores) ** 0.5 / _MARGIN - 1, 0), 1)
        if trust and line.vote.confidence >= _LEAST_CONFIDENCE and _borne_out(line.upper_fit, line.shear, shear):
            shear += trust * (line.shear - shear)
        slants.append(page_deg if shear == hands[0] else float(np.clip(angle(shear), -_STEEPEST_DEG, _STEEPEST_DEG)))
    return slants


def _hands(lines: Sequence[LineVote], page: float) -> Array:
    """The shears of the page's hands, its own first."""
    hands = np.array([page])
    fits = np.array([line.fit(_GRID) for line in lines]).reshape(-1, len(_GRID))
    weights = np.sqrt([len(line.vote.scores) for line in lines])
    while lines and len(hands) < _MOST_HANDS:
        known = np.array([line.fit(hands).max() for line in lines])
        gains = np.maximum(fits - known[:, None] - _NOISE, 0)
        total = (weights @ gains) * (np.abs(_GRID[:, None] - hands).min(axis=1) > _SAME_HAND)
        if total.max() < _NEW_HAND:
            break
        own = gains[:, total.argmax()] > 0
        hand = peak(_GRID, smoothed(weights[own] @ fits[own] ** 2, 1.5))
        if not _borne_out(
            weights[own] @ np.array([lines[i].upper_fit for i in np.flatnonzero(own).tolist()]), hand, page
        ):
            break
        hands = np.append(hands, hand)
    return hands


def _hand_of_each(lines: Sequence[LineVote], hands: Array) -> Array:
    """First by the line's score at each hand's slant, then by whose lines its curve resembles.

    Each hand is judged against its own spread: print is so regular that a doubtful word is not print.
    """
    if len(hands) == 1:
        return np.zeros(len(lines), int)
    near = _GRID[np.abs(_GRID[:, None] - hands).min(axis=1) < _COMPARED]
    fits, curves = (np.array([line.fit(shears) for line in lines]) for shears in (hands, near))
    chosen = fits.argmax(axis=1)
    for _ in range(_ROUNDS):
        costs = np.full(fits.shape, np.inf)
        for hand in np.unique(chosen):
            own = curves[chosen == hand]
            # Medians, so that a few strays cannot widen a hand until it holds them.
            off = np.abs(curves - np.median(own, axis=0))
            spread = np.median(off[chosen == hand], axis=0) + _LEAST_SPREAD
            costs[:, hand] = (off / spread + np.log(spread)).mean(axis=1)
        chosen = costs.argmin(axis=1)
    return chosen


def _borne_out(upper_fit: Array, shear: float, usual: float) -> bool:
    """Whether the upper strokes fit this shear clearly better than the usual one."""
    own, other = np.interp([shear, usual], _GRID, upper_fit)
    return bool(own - other > _BETTER_FIT * upper_fit.max())


def slant_of_lines(lines: Sequence[LineVote]) -> float | None:
    """The median slant of the lines that are sure of theirs, if any are."""
    sure = [line for line in lines if line.vote.confidence >= _LEAST_CONFIDENCE]
    weights = np.array([line.vote.confidence * len(line.vote.scores) for line in sure])
    return angle(weighted_quantile(np.array([line.shear for line in sure]), weights)) if sure else None
