"""The slant that is left along each line once its own uniform slant is gone."""

from dataclasses import dataclass

import numpy as np

from ..imaging import BODY, MIDDLE, Array, Strip, ink_box
from ..methods.local_slant import METHODS


@dataclass(frozen=True)
class LocalShear:
    """One shear for each column of a line's strip, about the middle of its main body."""

    shear: Array


def measure_local_shear(strip: Strip, method: str, evidence: float) -> LocalShear:
    """Zero throughout for "none", and for "dp" on even writing."""
    rows = np.ascontiguousarray(strip.ink[int(MIDDLE) - 2 * BODY : int(MIDDLE) + 2 * BODY + 1])
    if method == "none" or ink_box(rows) is None:
        return LocalShear(np.zeros(rows.shape[1]))
    return LocalShear(METHODS[method].of_strip(rows, evidence))
