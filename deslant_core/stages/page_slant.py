"""The slant of a whole page, from its fragments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..imaging import Array, Ink, Points, ink_box, tangent
from ..methods import slant
from ..methods.wvd import SHEARS, majority_vote, spread
from .fragments import Fragments
from .main_body import MainBody

#: Fragments this close to the median agree with it.
_AGREEMENT_DEG = 10.0
#: Writing that leans less than this is upright.
_UPRIGHT_DEG = 12.0
#: In sizes of the writing above the baseline: the zone that only ascenders and the like reach.
_TALL_ZONE = (0.25, 0.8)
#: Enough windows to ask that zone.
_TALL_WINDOWS = 80
#: The page's slant must get under this share of the zone's best vote. Upright print beside a leaning hand gives more.
_FEW_LEAN = 0.65
#: One hand's votes fall under this share of their peak within this shear of it.
_MANY_STAND, _FLANK = 0.45, 0.3


@dataclass(frozen=True)
class SlantMeasure:
    """`curve` is the total score at each of `wvd.SHEARS`, up to 1; empty without a vote."""

    degrees: float | None
    confidence: float
    curve: Array
    tall_strokes_stand: bool = False  # so the slant is that of diagonal strokes, as in Arabic script

    @property
    def is_upright(self) -> bool:
        """However weak the vote."""
        return self.degrees is not None and abs(self.degrees) <= _UPRIGHT_DEG

    def speaks_against(self, degrees: float) -> bool:
        """However weak, a vote for upright forbids a strong shear: a page left as it is has come to no harm."""
        return self.is_upright and abs(degrees - (self.degrees or 0)) > _UPRIGHT_DEG


def measure_page_slant(ink: Ink, body: float, fragments: Fragments, method: str = "wvd") -> SlantMeasure:
    """Add up the fragments' WVD scores; or, for any other detector, take the median as published."""
    if method == "wvd" and len(fragments.centres):
        found = majority_vote(ink, body, fragments.centres)
        total = found.scores.sum(axis=0)
        return SlantMeasure(found.degrees, found.confidence, total / max(total.max(), 1e-9))
    width, height = round(fragments.width), round(fragments.height)
    angles = []
    for left, top in np.round(fragments.centres - ((width - 1) / 2, (height - 1) / 2)).astype(int):
        window = ink[max(top, 0) : top + height, max(left, 0) : left + width]
        if box := ink_box(window):
            angles.append(slant.METHODS[method](np.ascontiguousarray(window[box])))
    if not angles:
        return SlantMeasure(None, 0.0, np.zeros(0))
    median = float(np.median(angles))
    agreement = np.mean(np.abs(np.array(angles) - median) <= _AGREEMENT_DEG)
    return SlantMeasure(median, float(agreement * (1 - np.exp(-len(angles) / 2))), np.zeros(0))


def checked(
    slant: SlantMeasure, ink: Ink, size: MainBody, fragments: Fragments, lines: Sequence[Points], *, familiar: bool
) -> SlantMeasure:
    """The same, with no confidence left if the tall strokes above these baselines stand upright already.

    In Arabic script long diagonals at the foot of the line can win the vote. In a leaning Latin
    hand the ascenders lean as much as the rest, or more. A script that is not `familiar` may have
    tall diagonals too, as nastaliq does; there it is enough that many strokes of any kind stand.
    """
    if abs(slant.degrees or 0) <= _UPRIGHT_DEG:
        return slant
    standing = replace(slant, confidence=0.0, tall_strokes_stand=True)
    upright = (np.abs(SHEARS) < tangent(_UPRIGHT_DEG)) & (np.abs(SHEARS - tangent(slant.degrees or 0)) > _FLANK)
    if not familiar and slant.curve[upright[: len(slant.curve)]].max(initial=0) > _MANY_STAND:
        return standing
    (low, high), zone = np.array(_TALL_ZONE) * size.pitch, np.zeros(ink.shape, np.uint8)
    for line in lines:
        cv2.fillPoly(zone, [np.vstack([line - (0, low), line[::-1] - (0, high)]).astype(np.int32)], (255,))
    centres = spread(fragments.centres, _TALL_WINDOWS) + (0, (size.height - low - high) / 2)
    tall = majority_vote(ink & zone, size.height, centres)
    ballots = tall.scores.sum(axis=0)
    leaning = np.interp(tangent(slant.degrees or 0), SHEARS, ballots)
    stand = abs(tall.degrees) < _UPRIGHT_DEG and leaning < _FEW_LEAN * ballots.max()
    return standing if stand else slant
