"""The ink that no line holds: writing that was missed, or pictures and stamps."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import INK_LEVEL, apply, compose, reduce, scaling, warp
from ...line_model import Found
from ..cleaning import CleanPage, inside_rim
from ..main_body import MainBody
from .line import Line

#: A picture is at least this many main bodies high and wide, with this share of it inked throughout.
_LEAST_PICTURE, _LEAST_INKED = 4, 0.04


def leftovers(lines: Sequence[Line], found: Found, page: CleanPage, size: MainBody) -> tuple[float, bool]:
    """The share of the page's writing that no outline holds, and whether it has a picture or a stamp."""
    left, cell = cv2.threshold(page.ink, INK_LEVEL - 1, 255, cv2.THRESH_BINARY)[1], max(1, round(size.height))
    total = cv2.countNonZero(left)
    for line in lines:
        cv2.fillPoly(left, [np.round(apply(page.to_ink, line.polygon)).astype(np.int32)], (0,))
    held, inked = total - cv2.countNonZero(left), reduce(left, cell) / np.float32(255)
    to_cells = compose(scaling(1 / cell), compose(page.to_ink, found.from_cells))
    writing = warp(found.maybe_writing, to_cells, inked.shape[::-1], 0) > 0
    missed = float(inked[writing].sum()) * cell**2
    drawn = (cv2.blur(inked * ~writing, (2, 2)) > _LEAST_INKED).view(np.uint8)
    solid = cv2.erode(drawn[inside_rim(drawn)], np.ones((_LEAST_PICTURE + 1,) * 2, np.uint8), borderValue=(0,))
    return missed / max(missed + held, 1), bool(solid.any())
