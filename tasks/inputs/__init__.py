"""A collection's files: finding its scans, and the layout of each."""

from .discovery import Listing, is_litter, list_scans, natural, scans_among, stamp_or_zero
from .layouts import Matches, match_layouts

__all__ = ["Listing", "Matches", "is_litter", "list_scans", "match_layouts", "natural", "scans_among", "stamp_or_zero"]
