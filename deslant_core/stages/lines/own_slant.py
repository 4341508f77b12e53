"""The slant of single lines, for pages with more than one hand."""

import numpy as np

from ...imaging import BODY, MIDDLE, Strip, angle, tangent, weighted_quantile
from ...methods.wvd import SHEARS, Vote, vote_along

#: Share by which a line's best score must beat its score at the page's slant, for one window,
#: before its own slant starts to count. Longer lines need less. It counts fully at twice this.
_MARGIN = 0.2
#: Takes three windows, a few words, even when they agree.
_LEAST_CONFIDENCE = 0.45


def measure_line(strip: Strip) -> Vote:
    """The vote on what slant is left in a strip."""
    return vote_along(strip.ink, BODY, MIDDLE, spacing=6, refine=False)


def line_slant(left_over: Vote, cut_at_deg: float, page_deg: float) -> float:
    """The page's slant, or as much of the line's own as the evidence bears."""
    own, page = tangent(cut_at_deg) + tangent(left_over.degrees), tangent(page_deg)
    total = left_over.scores.sum(axis=0)
    if left_over.confidence < _LEAST_CONFIDENCE:
        return page_deg
    gain = 1 - np.interp(page - tangent(cut_at_deg), SHEARS, total) / total.max()
    trust = np.clip(gain * np.sqrt(len(left_over.scores)) / _MARGIN - 1, 0, 1)
    return float(np.clip(angle(page + trust * (own - page)), -66, 66)) if trust else page_deg


def slant_of_lines(votes: list[Vote]) -> float | None:
    """The median slant of the lines that are sure of theirs, if any are."""
    sure = np.array([(v.degrees, v.confidence * len(v.scores)) for v in votes if v.confidence >= _LEAST_CONFIDENCE])
    return weighted_quantile(*sure.T) if len(sure) else None
