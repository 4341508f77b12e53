"""A scan as it is, for showing: in colour, with its resolution, and still coded where PDF has the same coding."""

from dataclasses import dataclass, replace
from operator import truediv
from pathlib import Path
from typing import Any

import cv2
import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from ...errors import ImageError
from ...imaging import Array, as_grey
from . import jpeg, pdf, pnm, single, tiff
from .kinds import kind_of
from .orientation import TAG, aspect_of, oriented
from .reading import decoder_of, read_frame
from .tiff_pixels import decoded
from .tones import eight_bit, on_white

#: Dots an inch. Programs write 1, or 0, for a resolution that they do not know.
_LEAST_DPI = 10
#: Inches to a unit of TIFF's and EXIF's resolutions, by the tag that names the unit.
_UNITS = {2: 1.0, 3: 1 / 2.54}
_ACROSS, _DOWN, _UNIT, _PROFILE = 282, 283, 296, 34675
_CHANNELS = {"L": 1, "I;16": 1, "RGB": 3, "CMYK": 4}
#: JPEG's markers of the codings that PDF has: baseline, extended and progressive, all with Huffman's code.
_PDF_CODINGS = (0xC0, 0xC1, 0xC2)


@dataclass(frozen=True)
class Original:
    """Either the file's own `data`, of this `kind` and still to be oriented, or grey or RGB `pixels`."""

    width: int
    height: int
    channels: int
    pixels: Array | None = None
    data: bytes = b""
    kind: str | None = None
    orientation: int = 1
    is_inverted: bool = False  # as Adobe writes CMYK
    profile: bytes = b""  # ICC
    dpi: tuple[float, float] | None = None  # across and down, once it is oriented
    aspect: float = 1.0


def read_original(path: Path, index: int) -> Original:
    """The same page as `read_frame` gives. It is grey where it has no colours, or none in RGB or CMYK."""
    with decoder_of(path):
        return _READERS.get(str(kind_of(path)), _single)(path, index)


def _single(path: Path, index: int) -> Original:
    kind = kind_of(path)
    with single.OPENERS[kind](path) as image:
        image.seek(index)
        turn = single.exif_of(image).get(TAG)
        facts: dict[str, Any] = {
            "profile": image.info.get("icc_profile") or b"",
            "dpi": _stated(image, turn),
            "aspect": single.aspect_by_tags(image),
        }
        data = path.read_bytes() if kind in ("jpeg", "jpeg2000") else b""
        is_usual = kind != "jpeg" or jpeg.is_usual(data)
        if (
            data
            and is_usual
            and image.mode in _CHANNELS
            and (kind != "jpeg" or jpeg.start_of_frame(data)[0] in _PDF_CODINGS)
        ):
            inverted = image.mode == "CMYK" and "adobe" in image.info
            turn = turn if isinstance(turn, int) else 1
            return Original(*image.size, _CHANNELS[image.mode], None, data, kind, turn, inverted, **facts)
        if not is_usual or single.may_be_deep(path, kind, image):
            samples = single.samples_of(path, kind, image)
        elif Image.getmodebase(image.mode) == "L":
            return replace(_of(read_frame(path, index)), **facts)
        else:
            samples = np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
        return replace(_of(oriented(_on_white(samples), turn)), **facts)


def _stated(image: Image.Image, turn: object) -> tuple[float, float] | None:
    """By the format's own tags, or else by EXIF's. Pillow makes up 72 for a JPEG that has neither."""
    if "dpi" in image.info and (image.format != "JPEG" or image.info.get("jfif_unit") in (1, 2)):
        return _dpi(image.info["dpi"], 2, turn)
    exif = image.getexif() if single.exif_of(image) else {}
    return _dpi((exif.get(_ACROSS), exif.get(_DOWN)), exif.get(_UNIT, 2), turn)


def _dpi(stated: Any, unit: Any, turn: object) -> tuple[float, float] | None:
    try:
        x, y = (float(value) / _UNITS[unit] for value in stated)
    except (TypeError, ValueError, KeyError, ZeroDivisionError):
        return None
    if not (x >= _LEAST_DPI and y >= _LEAST_DPI):
        return None
    # Resolutions that the run took for equal, or for nonsense, must not stretch the page.
    x, y = (x, x) if aspect_of(x, y, None) == 1 else (x, y)
    return (y, x) if turn in (5, 6, 7, 8) else (x, y)


def _tiff(path: Path, index: int) -> Original:
    with tifffile.TiffFile(path) as file:
        page = tiff.entry_at(file, tiff.places_of(path)[index])
        if isinstance(page, str):
            raise ImageError(page)
        turn = page.tag(TAG)
        stated = [truediv(*value) if (value := page.tag(code)) and value[1] else None for code in (_ACROSS, _DOWN)]
        return replace(
            _of(oriented(decoded(page.image, eight_bit), turn)),
            profile=bytes(page.tag(_PROFILE) or b""),
            dpi=_dpi(stated, page.tag(_UNIT) or 2, turn),
            aspect=page.aspect(),
        )


def _jpegxl(path: Path, index: int) -> Original:
    return _of(_on_white(imagecodecs.jpegxl_decode(path.read_bytes(), index, numthreads=1)))


def _pnm(path: Path, index: int) -> Original:
    *_, white, (start, end) = pnm.images_of(path)[index]
    data = np.append(np.fromfile(path, np.uint8, end - start, offset=start), np.uint8(10))
    colours = cv2.imdecode(data, cv2.IMREAD_UNCHANGED) if chr(data[1]) in "36" and white >= 255 else None
    return _of(read_frame(path, index) if colours is None else eight_bit(colours[..., ::-1]))


def _pdf(path: Path, index: int) -> Original:
    pixels, dpi = pdf.render(path, index, eight_bit)
    return replace(_of(pixels), dpi=(dpi, dpi))


_READERS = {"tiff": _tiff, "jpegxl": _jpegxl, "pnm": _pnm, "pdf": _pdf}


def _of(pixels: Array) -> Original:
    return Original(pixels.shape[1], pixels.shape[0], pixels[0, 0].size, pixels)


def _on_white(samples: Array) -> Array:
    """8-bit grey or RGB, with white where the samples are transparent."""
    if samples.ndim == 2 or samples.shape[2] < 3:
        return as_grey(samples)
    colours = eight_bit(samples[..., :3])
    return colours if samples.shape[2] == 3 else on_white(colours, as_grey(samples[..., 3]))
