"""The orientation tag of EXIF and TIFF."""

import numpy as np

from ...imaging import Grey

TAG = 0x0112


def oriented(grey: Grey, value: object) -> Grey:
    """The image as it is meant to be seen. Values other than 2 to 8 change nothing."""
    if value in (5, 6, 7, 8):
        grey = grey.swapaxes(0, 1)
    if value in (2, 3, 6, 7):
        grey = grey[:, ::-1]
    if value in (3, 4, 7, 8):
        grey = grey[::-1]
    return np.ascontiguousarray(grey)
