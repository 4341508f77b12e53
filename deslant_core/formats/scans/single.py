"""JPEG, JPEG 2000, PNG, WebP and BMP."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import BmpImagePlugin, Image, ImageFile, Jpeg2KImagePlugin, JpegImagePlugin, PngImagePlugin, WebPImagePlugin

from ...errors import ImageError
from ...imaging import Array, Grey, as_grey
from .kinds import Frame, kind_of
from .orientation import TAG, oriented

# Used directly, these skip Pillow's process-wide pixel limit; `max_megapixels` takes its place.
_OPENERS: dict[str | None, type[ImageFile.ImageFile]] = {
    "jpeg": JpegImagePlugin.JpegImageFile,
    "jpeg2000": Jpeg2KImagePlugin.Jpeg2KImageFile,
    "png": PngImagePlugin.PngImageFile,
    "webp": WebPImagePlugin.WebPImageFile,
    "bmp": BmpImagePlugin.BmpImageFile,
}
_PNG_DEPTH_AT = 24
#: The end of the image, or a marker that is followed by the length of its segment.
_JPEG_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")


def frames(path: Path) -> Iterator[Frame]:
    """One page, or one for each frame of an animated PNG or WebP."""
    with _OPENERS[kind_of(path)](path) as image:
        yield from [Frame(*image.size)] * getattr(image, "n_frames", 1)


def read(path: Path, index: int) -> Grey:
    """Decode one page."""
    kind = kind_of(path)
    with _OPENERS[kind](path) as image:
        image.seek(index)
        return oriented(as_grey(_samples(path, kind, image)), _orientation(image))


def _samples(path: Path, kind: str | None, image: Image.Image) -> Array:
    if kind == "jpeg":
        check_jpeg_end(data := path.read_bytes())
        if image.mode in ("L", "RGB"):  # only the brightness is decoded, and straight into an array
            return imagecodecs.jpeg8_decode(data, outcolorspace="GRAYSCALE")
    if _may_be_deep(path, kind, image):
        return (imagecodecs.png_decode if kind == "png" else imagecodecs.jpeg2k_decode)(path.read_bytes())
    return _pixels(image)


def _may_be_deep(path: Path, kind: str | None, image: Image.Image) -> bool:
    """Pillow narrows colour to 8 bits: it loses a 12-bit PNG's picture, and turns JPEG 2000's white black."""
    if image.mode not in ("RGB", "RGBA", "LA"):
        return False
    with path.open("rb") as file:
        return kind == "jpeg2000" or (kind == "png" and file.read(_PNG_DEPTH_AT + 1)[-1] == 16)


def is_plain(path: Path) -> bool:
    """Whether every program will see the file as it is read here, so that it can be passed on."""
    kind = kind_of(path)
    if kind not in ("jpeg", "png"):
        return False
    with warnings.catch_warnings(action="ignore"), _OPENERS[kind](path) as image:  # about damaged metadata
        simple = image.mode in ("1", "L", "RGB") and getattr(image, "n_frames", 1) == 1
        return simple and _orientation(image) not in range(2, 9)


def check_jpeg_end(data: bytes) -> None:
    """libjpeg pads a file that was cut short, or filled up with zeros, and reports success."""
    at = 2
    while marker := _JPEG_MARKER.search(data, at):
        if marker[0] == b"\xff\xd9":
            return
        at = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])  # over thumbnails too
    raise ImageError("the JPEG data is truncated")


def _pixels(image: Image.Image) -> Array:
    """Grey samples, with alpha where there is any."""
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    if image.has_transparency_data:
        return np.asarray(image.convert("RGBA").convert("LA"))
    return np.asarray(image if image.mode == "L" else image.convert("L"))


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(TAG)
    except (SyntaxError, ValueError, TypeError, KeyError):  # broken EXIF does not spoil the picture
        return None
