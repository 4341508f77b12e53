"""A scan that is an image file, as an image of the PDF."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib
from pikepdf import Name

from ....imaging import Affine, Array
from ...scans.colour import Original, read_original
from .streaming import ObjectWriter, Reference

#: A scan that states no resolution gets these dots an inch, or fewer to be as many inches long as A4, so that a
#: reduced copy does not open as a stamp.
_USUAL_DPI, _LEAST_INCHES = 300.0, 11.7
_SPACES = {1: Name.DeviceGray, 3: Name.DeviceRGB, 4: Name.DeviceCMYK}
#: Where a profile names its colour space, and the names for each number of channels.
_PROFILE_SPACE, _PROFILE_SPACES = slice(16, 20), {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}
#: Rows that are compressed at a time, so that no copy of a whole page is made.
_BAND = 256


@dataclass(frozen=True)
class Picture:
    """An image or a form. `to_scan` leads from its own space to the scan, whose corners are (0, 0) and (1, 1)."""

    number: Reference
    to_scan: Affine
    points: tuple[float, float]  # the scan's true width and height


def image_picture(writer: ObjectWriter, path: Path, frame: int, size: tuple[int, int]) -> Picture:
    """JPEG and JPEG 2000 go in as they are, and all else without loss."""
    scan = read_original(path, frame)
    space: Any = _SPACES[scan.channels]
    if scan.profile[_PROFILE_SPACE] == _PROFILE_SPACES[scan.channels]:
        space = [Name.ICCBased, writer.add({"/N": scan.channels, "/Alternate": space}, scan.profile)]
    coding, data = _coded(scan) if scan.pixels is None else _deflated(scan.pixels)
    facts = {"/Type": Name.XObject, "/Subtype": Name.Image, "/Width": scan.width, "/Height": scan.height}
    usual = min(_USUAL_DPI, max(size[0], size[1] * scan.aspect) / _LEAST_INCHES)
    across, down = scan.dpi or (usual, usual / scan.aspect)
    number = writer.add(facts | {"/ColorSpace": space} | coding, data)
    return Picture(number, _oriented(scan.orientation), (72 * size[0] / across, 72 * size[1] / down))


def _coded(scan: Original) -> tuple[dict[str, Any], bytes]:
    if scan.kind == "jpeg2000":
        return {"/Filter": Name.JPXDecode}, scan.data
    inverted = {"/Decode": [1, 0] * scan.channels} if scan.is_inverted else {}
    return {"/Filter": Name.DCTDecode, "/BitsPerComponent": 8} | inverted, scan.data


def _deflated(pixels: Array) -> tuple[dict[str, Any], bytes]:
    """One bit a pixel for black and white; else each sample less that to its left, which is TIFF's predictor."""
    bands = [pixels[top : top + _BAND] for top in range(0, len(pixels), _BAND)]
    is_bilevel = pixels.ndim == 2 and all(((band == 0) | (band == 255)).all() for band in bands)
    deflate, parts = isal_zlib.compressobj(), []
    for band in bands:
        rows = np.packbits(band, axis=1) if is_bilevel else np.diff(band, axis=1, prepend=np.uint8(0))
        parts.append(deflate.compress(rows.tobytes()))
    coding: dict[str, Any] = {"/Filter": Name.FlateDecode, "/BitsPerComponent": 1 if is_bilevel else 8}
    if not is_bilevel:
        coding["/DecodeParms"] = {"/Predictor": 2, "/Colors": pixels[0, 0].size, "/Columns": pixels.shape[1]}
    return coding, b"".join([*parts, deflate.flush()])


def _oriented(orientation: int) -> Affine:
    """An image's space has its first row at the top, y = 1. Then comes the orientation tag, as `scans` applies it."""
    x, y = np.array([[1.0, 0, 0], [0, -1, 1]])
    if orientation in (5, 6, 7, 8):
        x, y = y, x
    one = np.array([0, 0, 1])
    return np.array([one - x if orientation in (2, 3, 6, 7) else x, one - y if orientation in (3, 4, 7, 8) else y])
