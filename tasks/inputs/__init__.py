"""A collection's files: finding its scans, and the layout of each."""

from .discovery import Listing, is_litter, list_scans, natural
from .layouts import Matches, match_layouts

__all__ = ["Listing", "Matches", "is_litter", "list_scans", "match_layouts", "natural"]
