"""The lines stage: the baseline, the outline and the slant of each line."""

from .extraction import extract_lines
from .given import adopt_lines
from .leftovers import crowded_share, leftovers, ragged_share
from .line import Line, PageLines
from .regions import lines_in_regions
from .slants import first_slant, with_slants

__all__ = [
    "Line",
    "PageLines",
    "adopt_lines",
    "crowded_share",
    "extract_lines",
    "first_slant",
    "leftovers",
    "lines_in_regions",
    "ragged_share",
    "with_slants",
]
