"""TIFF and BigTIFF, through tifffile and imagecodecs."""

import logging
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import tifffile

from ...errors import ImageError
from ...imaging import Array, Grey, as_grey
from .kinds import Frame
from .orientation import TAG, oriented

# What tifffile only logs about damage is found and reported below.
logging.getLogger("tifffile").addHandler(logging.NullHandler())
_KIND = tifffile.PHOTOMETRIC
#: Compression tags of JPEG and JPEG 2000, whose decoders turn YCbCr into RGB.
_JPEG_KINDS = (6, 7, 33003, 33005, 34712)


def frames(path: Path) -> Iterator[Frame]:
    """Every full-size page; and a failed one where the list of pages breaks off."""
    with tifffile.TiffFile(path) as file:
        for page in _pages(file):
            if isinstance(page, str):
                yield Frame(0, 0, page)
                continue
            end = max((at + size for at, size in zip(page.dataoffsets, page.databytecounts, strict=False)), default=0)
            cut = "the TIFF data is truncated" if end > file.filehandle.size or not end else None
            yield Frame(page.imagewidth, page.imagelength, cut)


def read(path: Path, index: int) -> Grey:
    """Decode one page."""
    with tifffile.TiffFile(path) as file:
        page = next(page for at, page in enumerate(_pages(file)) if at == index)
        samples = page.asarray(maxworkers=1)
        if page.axes.startswith("S"):
            samples = np.moveaxis(samples, 0, -1)
        return oriented(_grey(samples, page), page.tags.valueof(TAG))


def _pages(file: tifffile.TiffFile) -> Iterator[Any]:
    """Pages without their thumbnails, pyramid levels and masks; a message for one that is damaged."""
    count = len(file.pages)
    for index in range(count):
        try:
            page = file.pages[index].aspage()
        except (tifffile.TiffFileError, struct.error) as error:
            yield f"damaged TIFF header: {error}"
            continue
        if count == 1 or not (page.is_reduced or page.is_mask):
            yield page
    if not count or _points_on(file):
        yield "the TIFF file is truncated: its list of pages breaks off"


def _points_on(file: tifffile.TiffFile) -> bool:
    file.filehandle.seek(file.pages.next_page_offset or 0)
    link = file.filehandle.read(file.tiff.offsetsize)
    return len(link) < file.tiff.offsetsize or any(link)


def _grey(samples: Array, page: Any) -> Grey:
    kind = page.photometric
    if samples.dtype == np.uint8 and 1 < page.bitspersample < 8 and kind != _KIND.PALETTE:
        samples = samples * np.uint8(255 // (2**page.bitspersample - 1))
    if kind == _KIND.PALETTE:
        return as_grey(page.colormap.T[None])[0][samples.astype(np.uint8) if samples.dtype == bool else samples]
    if kind == _KIND.SEPARATED and samples.ndim == 3 and samples.shape[2] >= 4:
        return cv2.multiply(255 - as_grey(samples[..., :3]), 255 - as_grey(samples[..., 3]), scale=1 / 255)
    decoded_to_rgb = kind == _KIND.YCBCR and page.compression in _JPEG_KINDS
    if kind not in (_KIND.MINISWHITE, _KIND.MINISBLACK, _KIND.RGB, _KIND.YCBCR, _KIND.CIELAB, _KIND.ICCLAB):
        raise ImageError(f"TIFF colour space {getattr(kind, 'name', kind)} is not supported")
    colours = 3 if kind == _KIND.RGB or decoded_to_rgb else 1  # the others have brightness first
    if samples.ndim == 2 or page.samplesperpixel == 1:
        grey = as_grey(samples)
        return 255 - grey if kind == _KIND.MINISWHITE else grey
    grey = as_grey(samples[..., :colours])
    grey = 255 - grey if kind == _KIND.MINISWHITE else grey
    if tuple(page.extrasamples[:1]) not in ((1,), (2,)):  # further channels, such as infrared, are not alpha
        return grey
    alpha = as_grey(samples[..., -len(page.extrasamples)])
    return cv2.add(grey, 255 - alpha) if page.extrasamples[0] == 1 else as_grey(np.dstack([grey, alpha]))
