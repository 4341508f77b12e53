"""The slant of a whole page, from its fragments."""

from dataclasses import dataclass

import numpy as np

from ..imaging import Array, Ink, ink_box
from ..methods import slant
from ..methods.wvd import vote
from .fragments import Fragments

#: Fragments this close to the median agree with it.
_AGREEMENT_DEG = 10.0


@dataclass(frozen=True)
class SlantMeasure:
    """`curve` is the total score at each of `wvd.SHEARS`, up to 1; empty without a vote."""

    degrees: float | None
    confidence: float
    curve: Array


def measure_page_slant(ink: Ink, body: float, fragments: Fragments, method: str = "wvd") -> SlantMeasure:
    """Add up the fragments' WVD scores; or, for any other detector, take the median as published."""
    if method == "wvd" and len(fragments.centres):
        found = vote(ink, body, fragments.centres)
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
