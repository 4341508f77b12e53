"""Skew of a word. Each method maps cropped ink to degrees."""

from collections.abc import Callable

from ...imaging import Ink
from .coarse_to_fine import coarse_to_fine, overlapping_parts, two_halves
from .core_edges import core_edges
from .search import bounding_box, projection_profile

__all__ = ["METHODS"]

METHODS: dict[str, Callable[[Ink], float]] = {
    "core-edges": core_edges,
    "coarse-to-fine": coarse_to_fine,
    "two-halves": two_halves,
    "overlapping-parts": overlapping_parts,
    "bounding-box": bounding_box,
    "projection-profile": projection_profile,
}
