"""The lines stage: baselines, outlines, reading order and the slant of each line."""

from .extraction import extract_lines, ink_outside, with_slants
from .given import adopt_lines
from .line import Line, PageLines
from .regions import lines_in_regions
from .regularity import crowded_share, ragged_share

__all__ = [
    "Line",
    "PageLines",
    "adopt_lines",
    "crowded_share",
    "extract_lines",
    "ink_outside",
    "lines_in_regions",
    "ragged_share",
    "with_slants",
]
