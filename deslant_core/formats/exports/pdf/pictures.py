"""A scan that is an image file, as an image of the PDF."""

import io
import struct
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import tifffile
from isal import isal_zlib
from pikepdf import Name, String
from PIL import Image

from ....imaging import Affine, Array
from ...scans.colour import Original, read_original
from ...scans.tones import eight_bit
from .conformance import is_usable, plain_inks
from .streaming import ObjectWriter, Reference

#: A scan that states no resolution gets these dots an inch, or fewer to be as many inches long as A4, so that a
#: reduced copy does not open as a stamp.
_USUAL_DPI, _LEAST_INCHES = 300.0, 11.7
#: Of an access copy: the bytes that a page should take, and the JPEG qualities to try. Lower ones erase pale strokes.
_ACCESS_BYTES, _QUALITIES = 300_000, (85, 75, 65, 55, 45)
#: Its main bodies to try, in pixels: from ample to the least that is well legible. And a blank page's longer side.
_BODIES, _BLANK_SIDE = (18, 15, 12.5, 10.5, 9), 1400
#: How a JPEG 2000 codestream begins, where it has its bit depth, and JP2's colour space for each number of channels.
_CODESTREAM, _DEPTH, _JP2_SPACES = b"\xff\x4f", 42, {1: 17, 3: 16, 4: 12}
#: Rows that are compressed at a time, so that no copy of a whole page is made.
_BAND = 256
#: They make one number of a colour.
_PLACES = np.array([1 << 16, 1 << 8, 1], np.int32)


@dataclass(frozen=True)
class Picture:
    """An image or a form. `to_scan` leads from its own space to the scan, whose corners are (0, 0) and (1, 1)."""

    number: Reference
    to_scan: Affine
    points: tuple[float, float]  # the scan's true width and height
    doubt: str = ""  # why it may not conform to PDF/A


def image_picture(writer: ObjectWriter, path: Path, frame: int, size: tuple[int, int]) -> Picture:
    """JPEG and JPEG 2000 go in as they are, and all else without loss."""
    return _picture(writer, read_original(path, frame), size)


def access_picture(writer: ObjectWriter, path: Path, frame: int, size: tuple[int, int], body: float | None) -> Picture:
    """A JPEG that is as large as the bytes allow. Its writing, whose main `body` is given, stays legible even so."""
    scan = read_original(path, frame)
    if scan.kind == "jpeg" and len(scan.data) <= _ACCESS_BYTES:
        return _picture(writer, scan, size)
    pixels = _decoded(scan) if scan.pixels is None else scan.pixels
    scan = replace(scan, channels=pixels[0, 0].size, is_inverted=False)
    if _is_bilevel(pixels):
        return _picture(writer, replace(scan, pixels=pixels), size)
    for scale in dict.fromkeys([min(1, own / body) for own in _BODIES] if body else [min(1, _BLANK_SIDE / max(size))]):
        width, height = (max(1, round(side * scale)) for side in pixels.shape[1::-1])
        image = Image.fromarray(cv2.resize(pixels, (width, height), interpolation=cv2.INTER_AREA))
        # The lowest quality tells at once whether this size is too large.
        if len(data := _jpeg(image, _QUALITIES[-1])) <= _ACCESS_BYTES:
            data = next(own for quality in _QUALITIES if len(own := _jpeg(image, quality)) <= _ACCESS_BYTES)
            break
    return _picture(writer, replace(scan, width=width, height=height, pixels=None, data=data, kind="jpeg"), size)


def _picture(writer: ObjectWriter, scan: Original, size: tuple[int, int]) -> Picture:
    space: Any = Name.DeviceGray if scan.channels == 1 else Name.DeviceRGB
    if is_usable(scan.profile, scan.channels):
        space = [Name.ICCBased, writer.add({"/N": scan.channels}, scan.profile)]
    elif scan.channels == 4:
        space = plain_inks(writer)
    coding, data = _coded(scan) if scan.pixels is None else _lossless(scan.pixels, space)
    facts = {"/Type": Name.XObject, "/Subtype": Name.Image, "/Width": scan.width, "/Height": scan.height}
    usual = min(_USUAL_DPI, max(size[0], size[1] * scan.aspect) / _LEAST_INCHES)
    across, down = scan.dpi or (usual, usual / scan.aspect)
    number = writer.add(facts | {"/ColorSpace": space} | coding, data)
    return Picture(number, _oriented(scan.orientation), (72 * size[0] / across, 72 * size[1] / down))


def _decoded(scan: Original) -> Array:
    with Image.open(io.BytesIO(scan.data)) as image:
        return eight_bit(np.asarray(image.convert("RGB") if scan.channels == 4 else image))


def _jpeg(image: Image.Image, quality: int) -> bytes:
    image.save(file := io.BytesIO(), "JPEG", quality=quality, optimize=True)
    return file.getvalue()


def _coded(scan: Original) -> tuple[dict[str, Any], bytes]:
    if scan.kind == "jpeg2000":
        return {"/Filter": Name.JPXDecode}, _boxed(scan) if scan.data.startswith(_CODESTREAM) else scan.data
    inverted = {"/Decode": [1, 0] * scan.channels} if scan.is_inverted else {}
    return {"/Filter": Name.DCTDecode, "/BitsPerComponent": 8} | inverted, scan.data


def _boxed(scan: Original) -> bytes:
    """A bare codestream as a JP2 file, which PDF asks for."""

    def box(name: bytes, content: bytes) -> bytes:
        return (len(content) + 8).to_bytes(4) + name + content

    header = struct.pack(">IIHBBBB", scan.height, scan.width, scan.channels, scan.data[_DEPTH], 7, 1, 0)
    colours = b"\1\0\0" + _JP2_SPACES[scan.channels].to_bytes(4)
    kind = box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jp2 \0\0\0\0jp2 ")
    return kind + box(b"jp2h", box(b"ihdr", header) + box(b"colr", colours)) + box(b"jp2c", scan.data)


def _is_bilevel(pixels: Array) -> bool:
    return pixels.ndim == 2 and all(((band == 0) | (band == 255)).all() for band in _bands(pixels))


def _bands(pixels: Array) -> list[Array]:
    return [pixels[top : top + _BAND] for top in range(0, len(pixels), _BAND)]


def _lossless(pixels: Array, space: Any) -> tuple[dict[str, Any], bytes]:
    """Black and white takes one bit a pixel, and few colours a palette. Else each sample less that to its left."""
    flate: dict[str, Any] = {"/Filter": Name.FlateDecode, "/BitsPerComponent": 8}
    if _is_bilevel(pixels):  # a fax's coding is the smaller one, unless the scan is dithered
        packed = flate | {"/BitsPerComponent": 1}, _deflated(np.packbits(band, axis=1) for band in _bands(pixels))
        return min(packed, _faxed(pixels), key=lambda own: len(own[1]))
    if pixels.ndim == 3 and (counted := Image.fromarray(pixels).getcolors(256)):
        palette = np.array(sorted(colour for _, colour in counted), np.uint8)
        indices = ((palette @ _PLACES).searchsorted(band @ _PLACES).astype(np.uint8) for band in _bands(pixels))
        return flate | {"/ColorSpace": [Name.Indexed, space, len(palette) - 1, String(palette.tobytes())]}, _deflated(
            indices
        )
    predictor = {"/Predictor": 2, "/Colors": pixels[0, 0].size, "/Columns": pixels.shape[1]}
    return flate | {"/DecodeParms": predictor}, _deflated(
        np.diff(band, axis=1, prepend=np.uint8(0)) for band in _bands(pixels)
    )


def _deflated(bands: Iterable[Array]) -> bytes:
    deflate = isal_zlib.compressobj()
    return b"".join([*(deflate.compress(band.tobytes()) for band in bands), deflate.flush()])


def _faxed(pixels: Array) -> tuple[dict[str, Any], bytes]:
    """CCITT Group 4: the one strip of such a TIFF."""
    Image.fromarray(pixels == 0).save(file := io.BytesIO(), "TIFF", compression="group4", strip_size=2**31 - 1)
    with tifffile.TiffFile(io.BytesIO(file.getvalue())) as tiff:
        (start,), (length,) = tiff.pages.first.dataoffsets, tiff.pages.first.databytecounts
    facts = {"/K": -1, "/Columns": pixels.shape[1], "/Rows": len(pixels)}
    return {"/Filter": Name.CCITTFaxDecode, "/BitsPerComponent": 1, "/DecodeParms": facts}, file.getvalue()[
        start : start + length
    ]


def _oriented(orientation: int) -> Affine:
    """An image's space has its first row at the top, y = 1. Then comes the orientation tag, as `scans` applies it."""
    x, y = np.array([[1.0, 0, 0], [0, -1, 1]])
    if orientation in (5, 6, 7, 8):
        x, y = y, x
    one = np.array([0, 0, 1])
    return np.array([one - x if orientation in (2, 3, 6, 7) else x, one - y if orientation in (3, 4, 7, 8) else y])
