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
from .layouts import Matches, match_layouts

__all__ = [
    "Listing",
    "Matches",
    "holds_only_exports",
    "is_litter",
    "is_output",
    "list_scans",
    "match_layouts",
    "natural",
    "scans_among",
    "stamp_or_zero",
    "without_exports",
]
