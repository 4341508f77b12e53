"""Pixels that are not square, as those of a fax. On them every angle would be measured wrong."""

from typing import Any

import cv2

from ...imaging import Grey

#: Resolutions that differ by less than this factor change no slant by more than 0.3 degrees.
_SQUARE = 1.01
#: The most lopsided real pixels are a fax's 408 x 98 and a scanner's 1200 x 200. Beyond this factor, a tag is wrong.
_MOST_LOPSIDED = 6.0


def aspect_of(across: Any, down: Any, orientation: object) -> float:
    """A pixel's height over its width, from the tags of the two resolutions; 1 if they make no sense."""
    try:
        ratio = float(across) / float(down)
    except (TypeError, ValueError, ZeroDivisionError):
        return 1.0
    if not 1 / _MOST_LOPSIDED <= ratio <= _MOST_LOPSIDED or 1 / _SQUARE < ratio < _SQUARE:
        return 1.0
    return 1 / ratio if orientation in (5, 6, 7, 8) else ratio


def squared(grey: Grey, aspect: float) -> Grey:
    """The image with its coarser axis stretched to the finer one, so that no detail is lost."""
    if aspect == 1:
        return grey
    size = round(grey.shape[1] * max(1 / aspect, 1)), round(grey.shape[0] * max(aspect, 1))
    return cv2.resize(grey, size, interpolation=cv2.INTER_CUBIC)
