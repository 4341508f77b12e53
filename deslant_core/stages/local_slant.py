"""The slant that is left along each line once its own uniform slant is gone."""

from dataclasses import dataclass

import numpy as np

from ..imaging import BODY, MIDDLE, Array, Strip, ink_box
from ..methods import local_slant as local
from ..methods.local_slant import generalized_projections, varying_shear

#: Shear to each side of the line's own slant. A line that swings 30 degrees each way may have
#: taken one extreme as its own.
_LIMIT = 1.3


@dataclass(frozen=True)
class LocalShear:
    """One shear for each column of a line's strip, about the middle of its main body."""

    shear: Array


def measure_local_shear(strip: Strip, method: str, evidence: float) -> LocalShear:
    """Zero throughout for "none", and for "dp" on even writing."""
    rows = np.ascontiguousarray(strip.ink[int(MIDDLE) - 2 * BODY : int(MIDDLE) + 2 * BODY + 1])
    if method == "none" or ink_box(rows) is None:
        return LocalShear(np.zeros(rows.shape[1]))
    if method == "dp":
        return LocalShear(varying_shear(rows, 2 * BODY, _LIMIT, evidence=evidence, even=0.0))
    if method == "projections":  # among a strip's blank rows, its measure of smearing fires by chance
        return LocalShear(generalized_projections(rows, damped=False))
    return LocalShear(local.METHODS[method](rows))
