"""A collection's files: finding its scans, and the layout of each."""

from .discovery import (
    Listing,
    holds_only_exports,
    is_litter,
    is_output,
    list_scans,
    natural,
    scans_among,
    stamp_or_zero,
    without_exports,
)
from .given import GivenLayouts
from .layouts import Matches, layout_files, match_layouts
from .remembered import Forgettable, Inputs, inputs_of

__all__ = [
    "Forgettable",
    "GivenLayouts",
    "Inputs",
    "Listing",
    "Matches",
    "holds_only_exports",
    "inputs_of",
    "is_litter",
    "is_output",
    "layout_files",
    "list_scans",
    "match_layouts",
    "natural",
    "scans_among",
    "stamp_or_zero",
    "without_exports",
]
