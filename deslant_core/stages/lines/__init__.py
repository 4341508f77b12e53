"""The lines stage: baselines, outlines, reading order and the slant of each line."""

from .extraction import extract_lines, with_slants
from .given import adopt_lines
from .leftovers import leftovers
from .line import Line, PageLines
from .regions import lines_in_regions
from .regularity import crowded_share, ragged_share

__all__ = [
    "Line",
    "PageLines",
    "adopt_lines",
    "crowded_share",
    "extract_lines",
    "leftovers",
    "lines_in_regions",
    "ragged_share",
    "with_slants",
]
