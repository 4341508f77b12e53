"""Signs of faulty extraction: the ink that no line holds, and lines that are far from a regular block."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Points, apply, compose, reduce, scaling, warp
from ...line_model import Found
from ..cleaning import CleanPage, inside_rim
from ..main_body import MainBody
from .line import Line

#: A picture is at least this many main bodies high and wide, with this share of it inked throughout.
_LEAST_PICTURE, _LEAST_INKED = 4, 0.04
#: A line shorter than this share of the page's long ones is a scrap or a stub.
_SHORT = 0.25
#: A line is crowded where it comes within this share of the usual distance of the next one.
_CLOSE = 0.65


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


def ragged_share(baselines: Sequence[Points]) -> float:
    """The share of lines that are much shorter than the page's long ones."""
    lengths = np.array([np.hypot(*(line[-1] - line[0])) for line in baselines])
    return float(np.mean(lengths < _SHORT * np.quantile(lengths, 0.8)))


def crowded_share(baselines: Sequence[Points]) -> float:
    """The share of roughly level lines that run into the line above or below, as insertions do."""
    x = np.linspace(min(line[:, 0].min() for line in baselines), max(line[:, 0].max() for line in baselines), 60)
    y = np.array([np.interp(x, line[:, 0], line[:, 1], left=np.nan, right=np.nan) for line in baselines])
    order = np.argsort(y, axis=0)  # NaN comes last
    gaps = np.diff(np.take_along_axis(y, order, axis=0), axis=0)
    if np.isnan(gaps).all():
        return 0.0
    close = gaps < _CLOSE * np.nanmedian(gaps)
    return len({*order[:-1][close], *order[1:][close]}) / len(baselines)
