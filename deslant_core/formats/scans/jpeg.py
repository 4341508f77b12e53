"""What Pillow lacks for JPEG: files that are 12-bit, lossless or cut short."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import JpegImagePlugin

from ...errors import ImageError
from ...imaging import Array

#: The end of the image, or a marker that is followed by the length of its segment.
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
_END = 0xD9
_LOSSLESS = {0xC3, 0xC7, 0xCB, 0xCF}
_STARTS_OF_FRAME = {0xC0, 0xC1, 0xC2, 0xC5, 0xC6, 0xC9, 0xCA, 0xCD, 0xCE} | _LOSSLESS


def open_header(path: Path) -> JpegImagePlugin.JpegImageFile:
    """For the size and the tags. Pillow refuses all depths but 8, so it is shown a copy that claims 8."""
    try:
        return JpegImagePlugin.JpegImageFile(path)
    except SyntaxError:
        data = path.read_bytes()
        _, at = start_of_frame(data)
        return JpegImagePlugin.JpegImageFile(io.BytesIO(data[:at] + b"\x08" + data[at + 1 :]))


def is_usual(data: bytes) -> bool:
    """Whether it is 8-bit and lossy, as most programs demand."""
    marker, at = start_of_frame(data)
    return data[at] == 8 and marker not in _LOSSLESS


def decode_unusual(data: bytes) -> Array:
    """Grey or RGB samples of a 12-bit or lossless file."""
    if not 2 <= (bits := data[start_of_frame(data)[1]]) <= 16:
        raise ImageError(f"damaged JPEG data: {bits} bits to a sample")
    samples = imagecodecs.jpeg_decode(data)
    if samples.ndim == 3 and samples.shape[2] > 3:
        raise ImageError("12-bit and lossless JPEG in CMYK is not supported")
    return samples * np.float32(255 / (2**bits - 1)) if bits < 8 else samples


def check_end(data: bytes) -> None:
    """libjpeg pads a file that was cut short, or filled up with zeros, and reports success."""
    if not any(marker == _END for marker, _ in _segments(data)):
        raise ImageError("the JPEG data is truncated")


def start_of_frame(data: bytes) -> tuple[int, int]:
    """The marker that names the coding, and where the bits of a sample are stated."""
    for marker, at in _segments(data):
        if marker in _STARTS_OF_FRAME and at < len(data):
            return marker, at
    raise ImageError("the JPEG data is truncated")


def _segments(data: bytes) -> Iterator[tuple[int, int]]:
    """Each marker, and where its content begins. Thumbnails lie inside a segment, and are passed over."""
    at = 2
    while found := _MARKER.search(data, at):
        yield found[0][1], found.end() + 2
        at = found.end() + int.from_bytes(data[found.end() : found.end() + 2])
