"""The papers' methods, on the ink of a word, a line or a window.

`slant`, `skew` and `local_slant` each hold rival methods of one signature, and a table that names them.
`wvd` is the score that the default slant methods share.
"""

from . import local_slant, skew, slant, wvd
from .single_image import Crop, deslant, estimate_local_slant, estimate_skew, estimate_slant

__all__ = [
    "Crop",
    "deslant",
    "estimate_local_slant",
    "estimate_skew",
    "estimate_slant",
    "local_slant",
    "skew",
    "slant",
    "wvd",
]
