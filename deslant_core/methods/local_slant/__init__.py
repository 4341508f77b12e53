"""Slant that varies along a word or line. Each method maps cropped ink to a shear per column."""

from collections.abc import Callable

from .._arrays import Array, Ink
from .projections import generalized_projections
from .smooth_dp import smooth_dp
from .taira import taira

METHODS: dict[str, Callable[[Ink], Array]] = {
    "dp": smooth_dp,
    "dp-paper": taira,
    "projections": generalized_projections,
}
