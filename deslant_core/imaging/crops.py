"""Word and line crops as other tools cut them: black outside the outline, framed, or negative."""

import cv2
import numpy as np

from .arrays import Array, Grey
from .grey import as_grey

#: Grey levels up to this are the black of a mask or a frame, after lossy compression too.
_BLACK = 24
#: A surround takes at least this share of the image's rim; ink that is cut off takes less.
_RIM_SHARE = 0.5
#: What a surround encloses is paper if this share of it is not black. The strokes of a negative fill less.
_PAPER_SHARE = 0.65
#: An outline holds at least this share of its convex hull.
_HULL_SHARE = 0.7
#: The paper of a negative lies in this lowest share of the range of greys.
_DARK_PAPER = 0.4
#: With more black than this share of the paper inside a surround, the ink is black too.
_BLACK_INK = 0.01


def plain_crop(image: Array) -> Grey:
    """The image as 8-bit grey with dark ink, on paper that reaches its edges."""
    grey = as_grey(image)
    surround = _surround(grey)
    if surround is not None:
        grey = np.where(surround, np.uint8(np.median(grey[~surround])), grey)
    dark, middle, light = np.quantile(grey, (0.005, 0.5, 0.995))
    paper = max(middle, np.median(grey[[0, -1]]))
    return 255 - grey if paper - dark < _DARK_PAPER * (light - dark) else grey


def _surround(grey: Grey) -> Array | None:
    black = grey <= _BLACK
    if black.all() or np.concatenate([black[0], black[-1], black[:, 0], black[:, -1]]).mean() < _RIM_SHARE:
        return None
    labels = cv2.connectedComponents(np.pad(black, 1, constant_values=True).view(np.uint8))[1]
    outside, paper = labels[1:-1, 1:-1] == labels[0, 0], np.count_nonzero(~black)
    spanned = _closed(~black, len(grey) // 4)
    spanned = np.maximum.accumulate(spanned) & np.maximum.accumulate(spanned[::-1])[::-1]
    hull = cv2.contourArea(cv2.convexHull(cv2.findNonZero(spanned.view(np.uint8))))
    if paper < _PAPER_SHARE * max(float(np.count_nonzero(spanned)), _HULL_SHARE * hull):
        return None
    # Where the ink is black too, a stroke that touches the surround must not be taken for part of it.
    inked = np.count_nonzero(black & ~outside) > _BLACK_INK * paper
    inside = _closed(~outside, len(grey) // 8 if inked else 1)
    inner = cv2.erode(inside, np.ones((3, 3), np.uint8)) > 0  # the surround's soft rim goes with it
    return ~inner if inner.any() else None


def _closed(mask: Array, side: int) -> Array:
    side |= 1
    padded = np.pad(mask, side).view(np.uint8)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))[side:-side, side:-side]
