"""Slant that varies along a word or line. Each method maps ink to a shear per column, where it crosses mid-height."""

from collections.abc import Callable
from dataclasses import dataclass

from ...imaging import Array, Ink
from .generalized_projections import generalized_projections, projections_of_strip
from .smooth_dp import smooth_dp, smooth_dp_of_strip
from .stretch import bounded, removed
from .taira import taira

__all__ = ["METHODS", "Method", "bounded", "removed"]


@dataclass(frozen=True)
class Method:
    """One method, on the two kinds of ink that it meets.

    A crop is a word or line by itself, cut to its ink. A strip is a line of a page: level, without its uniform slant,
    and with a main body of `BODY` rows in its middle. It comes with the `dp_evidence` that a curve has to show.
    """

    of_crop: Callable[[Ink], Array]
    of_strip: Callable[[Ink, float], Array]


METHODS = {
    "dp": Method(smooth_dp, smooth_dp_of_strip),
    "dp-paper": Method(taira, lambda strip, _: taira(strip)),
    "projections": Method(generalized_projections, lambda strip, _: projections_of_strip(strip)),
}
