"""Encoding output images."""

import struct

import cv2
import numpy as np
from isal import isal_zlib

from ..errors import ImageError
from ..imaging import Grey, reduce

#: Pixels. JPEG holds no more than 65,500.
_JPEG_LONGEST_SIDE = 60_000
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
#: Bytes that are compressed at a time, so that no copy of a whole page is made.
_BAND = 1 << 19
#: Of 100. Previews are many and only looked at.
_JPEG_QUALITY = 75
#: For pages that a recogniser is to read. At this quality, JPEG errs by a few grey levels.
_FINE_QUALITY = 95


def png(image: Grey) -> bytes:
    """Any grey picture."""
    done, data = cv2.imencode(".png", image)
    if not done:
        raise ImageError(f"an image of {image.shape[1]} x {image.shape[0]} pixels cannot be written as PNG")
    return data.tobytes()


def encoded(image: Grey, kind: str) -> bytes:
    """A page as `png`, `jpeg` or `tiff`."""
    if kind == "png":
        return png(image)
    if kind == "jpeg" and max(image.shape) > _JPEG_LONGEST_SIDE:
        raise ImageError(f"an image of {image.shape[1]} x {image.shape[0]} pixels cannot be written as JPEG")
    return cv2.imencode(f".{kind}", image, [cv2.IMWRITE_JPEG_QUALITY, _FINE_QUALITY] * (kind == "jpeg"))[1].tobytes()


def png_of_writing(image: Grey, *, bilevel: bool = False) -> bytes:
    """A picture that is mostly pure white; one bit a pixel if `bilevel`.

    Such a picture gains nothing from PNG's filters. Without them, ISA-L compresses it five times
    as fast as libpng at its fastest, and about as small.
    """
    height, width = image.shape
    deflate, rows = isal_zlib.compressobj(1), max(1, _BAND // width)
    chunks = [_chunk(b"IHDR", struct.pack(">IIB4x", width, height, 1 if bilevel else 8))]
    for top in range(0, height, rows):
        band = np.packbits(image[top : top + rows], axis=1) if bilevel else image[top : top + rows]
        unfiltered = cv2.copyMakeBorder(band, 0, 0, 1, 0, cv2.BORDER_CONSTANT | cv2.BORDER_ISOLATED, value=(0,))
        data = deflate.compress(unfiltered.data) + (deflate.flush() if top + rows >= height else b"")
        chunks += [_chunk(b"IDAT", data)] if data else []
    return b"".join([_PNG_SIGNATURE, *chunks, _chunk(b"IEND", b"")])


def _chunk(kind: bytes, data: bytes) -> bytes:
    return b"".join([len(data).to_bytes(4), kind, data, isal_zlib.crc32(data, isal_zlib.crc32(kind)).to_bytes(4)])


def preview(image: Grey, pixels: float) -> Grey:
    """The image reduced by a power of two, to between one and four times this many pixels."""
    factor = 1
    while image.size / factor**2 > 4 * pixels or max(image.shape) / factor > _JPEG_LONGEST_SIDE:
        factor *= 2
    return reduce(image, factor)


def jpeg(image: Grey, quality: int = _JPEG_QUALITY) -> bytes:
    """For looking at, not for measuring."""
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
