"""How stored pixels lie: the orientation tag of EXIF and TIFF, and pixels that are not square, as those of a fax."""

from typing import Any

import cv2
import numpy as np

from ...imaging import Grey

TAG = 0x0112
#: Resolutions that differ by less than this factor change no slant by more than 0.3 degrees.
_SQUARE = 1.01
#: The most lopsided real pixels are a fax's 408 x 98 and a scanner's 1200 x 200. Beyond this factor, a tag is wrong.
_MOST_LOPSIDED = 6.0


def oriented(grey: Grey, value: object) -> Grey:
    """The image as it is meant to be seen. Values other than 2 to 8 change nothing."""
    if value in (5, 6, 7, 8):
        grey = grey.swapaxes(0, 1)
    if value in (2, 3, 6, 7):
        grey = grey[:, ::-1]
    if value in (3, 4, 7, 8):
        grey = grey[::-1]
    return np.ascontiguousarray(grey)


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
