"""Slant that varies along a word or line. Each method maps cropped ink to a shear per column."""

from collections.abc import Callable

from ...imaging import Array, Ink
from .generalized_projections import generalized_projections
from .smooth_dp import smooth_dp, varying_shear
from .stretch import bounded, removed
from .taira import taira

__all__ = ["METHODS", "bounded", "generalized_projections", "removed", "varying_shear"]

METHODS: dict[str, Callable[[Ink], Array]] = {
    "dp": smooth_dp,
    "dp-paper": taira,
    "projections": generalized_projections,
}
