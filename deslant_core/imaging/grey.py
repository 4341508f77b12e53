"""Any image array as 8-bit grey, without losing ink that differs from its paper in hue more than in brightness."""

import cv2
import numpy as np

from ..errors import ImageError
from .arrays import Array, Grey
from .jit import kernel

#: Share of the brightest sample. Filters undershoot 0 by less; samples further below it are signed.
_UNDERSHOOT = 0.1
#: Filters push floats up to this factor past 1 or 255; that must not double the range.
_OVERSHOOT = 1.25
#: Brown ink is up to this many times darker in one channel than in brightness, and grain this much more, of 1.
_BROWN, _GRAIN = 1.35, 0.04
#: What a channel shows beyond that counts this many times, up to all that it shows.
_GAIN = 3.0
#: The paper's colour is taken from about this many pixels each way, in the middle of the image.
_SAMPLES = 64


def as_grey(image: Array) -> Grey:
    """Convert grey, RGB or binary pixels of any depth, with or without alpha.

    Booleans and arrays of zeros and ones have ink at 0. Floats run to 1, or else to 255. Deeper
    samples are scaled by the bits that they use. Transparent pixels are white paper. Coloured ink that
    is nearly as bright as its paper is made darker.
    """
    image = np.asarray(image)
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[:, :, 0]
    if image.ndim not in (2, 3) or (image.ndim == 3 and image.shape[2] > 4):
        raise ImageError(f"an image has shape (height, width) or (height, width, 1 to 4), not {image.shape}")
    if image.size == 0:
        raise ImageError(f"the image has no pixels: its shape is {image.shape}")
    if image.dtype.kind not in "buif":
        raise ImageError(f"pixels must be numbers, not {image.dtype}")
    if image.ndim == 2:
        return _eight_bit(image)
    channels = image.shape[2]
    grey = _eight_bit(image[:, :, 0]) if channels == 2 else ink_grey(_eight_bit(image[:, :, :3]))
    if channels == 3:
        return grey
    return 255 - cv2.multiply(255 - grey, _eight_bit(image[:, :, -1]), scale=1 / 255)


def _eight_bit(samples: Array) -> Array:
    if samples.dtype == np.bool_:
        return np.ascontiguousarray(samples).astype(np.uint8) * np.uint8(255)
    top = float(samples.max())
    if samples.dtype == np.uint8:
        return np.ascontiguousarray(samples * np.uint8(255) if top == 1 else samples)
    low = float(samples.min())
    if not (np.isfinite(top) and np.isfinite(low)):
        raise ImageError("the image holds NaN or infinite pixels")
    low = low if low < -_UNDERSHOOT * abs(top) else 0.0
    span = top - low
    slack = _OVERSHOOT if samples.dtype.kind == "f" else 1.0
    white = 1.0 if span <= slack else 255.0 if span <= 255 * slack else 2.0 ** np.ceil(np.log2(span + 1)) - 1
    result = np.empty(samples.shape, np.uint8)
    for row in range(0, len(samples), 256):  # in bands, to spare a float copy of a huge page
        band = (samples[row : row + 256].astype(np.float32) - low) * (255 / white)
        result[row : row + 256] = np.clip(band + 0.5, 0, 255)
    return result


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
