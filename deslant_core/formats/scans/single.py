"""The formats whose headers Pillow reads: JPEG, JPEG 2000, PNG, WebP, BMP, GIF, AVIF and HEIC."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from PIL import (
    AvifImagePlugin,
    BmpImagePlugin,
    GifImagePlugin,
    Image,
    ImageFile,
    Jpeg2KImagePlugin,
    PngImagePlugin,
    WebPImagePlugin,
)

from ...errors import MissingCodecError
from ...imaging import Array, Grey, as_grey
from . import jpeg
from .kinds import Frame, kind_of
from .orientation import TAG, aspect_of, oriented


def _open_heic(path: Path) -> ImageFile.ImageFile:
    try:
        from pillow_heif import HeifImageFile
    except ImportError:
        raise MissingCodecError("reading HEIC needs pillow-heif: install deslant with its `heic` extra") from None
    return HeifImageFile(path)  # type: ignore[no-untyped-call]


# Used directly, these skip Pillow's process-wide pixel limit; `max_megapixels` takes its place.
OPENERS: dict[str | None, Callable[[Path], ImageFile.ImageFile]] = {
    "jpeg": jpeg.open_header,
    "jpeg2000": Jpeg2KImagePlugin.Jpeg2KImageFile,
    "png": PngImagePlugin.PngImageFile,
    "webp": WebPImagePlugin.WebPImageFile,
    "bmp": BmpImagePlugin.BmpImageFile,
    "gif": GifImagePlugin.GifImageFile,
    "avif": AvifImagePlugin.AvifImageFile,
    "heic": _open_heic,
}
_PNG_DEPTH_AT = 24
_EXIF_RESOLUTIONS = 0x011A, 0x011B


def frames(path: Path) -> Iterator[Frame]:
    """One page, or one for each frame of an animation and each picture of a HEIC file."""
    kind = kind_of(path)
    with OPENERS[kind](path) as image:
        aspect = aspect_by_tags(image)
        for index in range(getattr(image, "n_frames", 1)):
            if kind == "heic":  # its pictures differ in size
                image.seek(index)
            yield Frame(*image.size, aspect=aspect)


def read(path: Path, index: int) -> Grey:
    """Decode one page."""
    kind = kind_of(path)
    with OPENERS[kind](path) as image:
        image.seek(index)
        return oriented(as_grey(samples_of(path, kind, image)), exif_of(image).get(TAG))


def samples_of(path: Path, kind: str | None, image: ImageFile.ImageFile) -> Array:
    if kind == "jpeg":
        jpeg.check_end(data := path.read_bytes())
        if not jpeg.is_usual(data):
            return jpeg.decode_unusual(data)
        if image.mode in ("L", "RGB"):  # straight into an array
            return imagecodecs.jpeg_decode(data, outcolorspace="RGB" if image.mode == "RGB" else "GRAYSCALE")
    if may_be_deep(path, kind, image):
        return (imagecodecs.png_decode if kind == "png" else imagecodecs.jpeg2k_decode)(path.read_bytes())
    return _pixels(image)


def may_be_deep(path: Path, kind: str | None, image: Image.Image) -> bool:
    """Pillow narrows colour to 8 bits: it loses a 12-bit PNG's picture, and turns JPEG 2000's white black."""
    if image.mode not in ("RGB", "RGBA", "LA"):
        return False
    with path.open("rb") as file:
        return kind == "jpeg2000" or (kind == "png" and file.read(_PNG_DEPTH_AT + 1)[-1] == 16)


def is_plain(path: Path) -> bool:
    """Whether a JPEG or PNG file holds one upright picture of the usual kind."""
    kind = kind_of(path)
    if kind == "jpeg" and not jpeg.is_usual(path.read_bytes()):
        return False
    with OPENERS[kind](path) as image:
        simple = image.mode in ("1", "L", "RGB") and getattr(image, "n_frames", 1) == 1
        return simple and exif_of(image).get(TAG) not in range(2, 9)


def _pixels(image: Image.Image) -> Array:
    """Grey or RGB samples, with alpha where there is any."""
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
    return np.asarray(image if image.mode == mode else image.convert(mode))


def aspect_by_tags(image: Image.Image) -> float:
    """By the format's own tags, or else by EXIF's. A PNG's EXIF may follow its pixels, and is then not looked at."""
    exif = exif_of(image) if image.format != "PNG" or "exif" in image.info else {}
    if image.format == "JPEG":  # JFIF has to state a density, and 1 x 1 stands for none
        own = image.info.get("jfif_density") if image.info.get("jfif_density") != (1, 1) else None
    else:
        own = image.info.get("dpi") or image.info.get("aspect")
    across, down = own or map(exif.get, _EXIF_RESOLUTIONS)
    return aspect_of(across, down, exif.get(TAG))


def exif_of(image: Image.Image) -> dict[int, Any]:
    try:
        exif = image.getexif()
        return {tag: exif.get(tag) for tag in (TAG, *_EXIF_RESOLUTIONS)}
    except (SyntaxError, ValueError, TypeError, KeyError):  # broken EXIF does not spoil the picture
        return {}
