"""Encoding output images."""

import cv2

from .._arrays import Array, Grey
from .._resample import reduce
from ..errors import ImageError

_JPEG_LONGEST_SIDE = 60_000


def png(image: Array, *, bilevel: bool = False) -> bytes:
    """Lossless, with OpenCV's fastest settings; one bit a pixel if `bilevel`."""
    done, data = cv2.imencode(".png", image, [cv2.IMWRITE_PNG_BILEVEL, 1] if bilevel else [])
    if not done:
        raise ImageError(f"an image of {image.shape[1]} x {image.shape[0]} pixels cannot be written as PNG")
    return data.tobytes()


def preview(image: Grey, pixels: float) -> Grey:
    """The image reduced by a power of two, to between one and four times this many pixels."""
    factor = 1
    while image.size / factor**2 > 4 * pixels or max(image.shape) / factor > _JPEG_LONGEST_SIDE:
        factor *= 2
    return reduce(image, factor)


def jpeg(image: Grey) -> bytes:
    """For looking at, not for measuring."""
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 75])[1].tobytes()
