"""Colour as grey, without losing ink that differs from its paper in hue more than in brightness."""

import cv2
import numpy as np

from .arrays import Array, Grey
from .jit import kernel

#: Brown ink is up to this many times darker in one channel than in brightness, and grain this much more, of 1.
_BROWN, _GRAIN = 1.35, 0.04
#: What a channel shows beyond that counts this many times, up to all that it shows.
_GAIN = 3.0
#: The paper's colour is taken from about this many pixels each way, in the middle of the image.
_SAMPLES = 64


def ink_grey(rgb: Array) -> Grey:
    """The brightness of 8-bit pixels; but faded red, or any such ink, is as dark as its darkest channel."""
    grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    middle = tuple(slice(side // 6, side - side // 6, 1 + side // _SAMPLES) for side in grey.shape)
    shades = grey[middle]
    paper = np.maximum(np.median(rgb[middle][shades >= np.median(shades)], axis=0), 1)
    brightness = float(paper @ (0.299, 0.587, 0.114))
    _deepen(
        np.ascontiguousarray(rgb).reshape(-1), (brightness / paper).astype(np.float32), brightness, grey.reshape(-1)
    )
    return grey


@kernel
def _deepen(rgb: Array, balance: Array, paper: float, grey: Array) -> None:
    """A pixel that differs much from the paper in brightness needs no help, as in a negative."""
    red, green, blue, light = balance[0], balance[1], balance[2], np.float32(paper)
    for i in range(len(grey)):
        own = np.float32(grey[i])
        least = min(red * np.float32(rgb[3 * i]), green * np.float32(rgb[3 * i + 1]), blue * np.float32(rgb[3 * i + 2]))
        more = own - least - np.float32(_BROWN - 1) * abs(light - own) - np.float32(_GRAIN) * light
        grey[i] = np.int32(own - max(np.float32(0), min(np.float32(_GAIN) * more, own - least)) + np.float32(0.5))
