"""Whether a page may be sheared as a whole."""

import numpy as np

from ...imaging import Array, apply
from ..cleaning import CleanPage
from ..lines import LEVEL, PageLines
from ..main_body import MainBody

#: Degrees. A line whose slant is further from the page's is in another hand, or in print. One such may be a slip.
_OTHER_HAND_DEG, _LEAST_OTHERS = 10.0, 2
#: This many lines with another beside them make columns.
_LEAST_ROWS = 4


def shear_would_harm(lines: PageLines, page: CleanPage, size: MainBody) -> bool:
    """Whether it has pictures, more than one hand, notes across it, columns or rules."""
    if not lines.lines:
        return False
    ends = apply(page.to_ink, np.array([line.baseline[[0, -1]] for line in lines.lines]))
    chords = ends[:, 1] - ends[:, 0]
    return bool(
        lines.has_pictures
        or page.pictures.size
        or sum(abs(line.slant_deg - lines.slant_deg) > _OTHER_HAND_DEG for line in lines.lines) >= _LEAST_OTHERS
        or np.any(np.abs(chords[:, 0]) < LEVEL * np.hypot(*chords.T))
        or _has_columns(ends, size)
        or page.ruled
    )


def _has_columns(ends: Array, size: MainBody) -> bool:
    left, right, y = ends[..., 0].min(axis=1), ends[..., 0].max(axis=1), ends[..., 1].mean(axis=1)
    beside = (np.abs(y[:, None] - y) < size.pitch / 2) & (right[:, None] < left)
    return bool(beside.any(axis=1).sum() >= _LEAST_ROWS)
