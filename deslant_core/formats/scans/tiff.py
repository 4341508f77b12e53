"""TIFF and BigTIFF, through tifffile and imagecodecs."""

import logging
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from operator import truediv
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import tifffile

from ...errors import ImageError
from ...imaging import Array, Grey, as_grey
from .aspect import aspect_of
from .copies import is_smaller_alike, show_the_same
from .kinds import Frame
from .orientation import TAG, oriented

# What tifffile only logs about damage is found and reported below.
logging.getLogger("tifffile").addHandler(logging.NullHandler())
_KIND = tifffile.PHOTOMETRIC
#: Compression tags of JPEG and JPEG 2000, whose decoders turn YCbCr into RGB.
JPEG_KINDS = (6, 7, 33003, 33005, 34712)
#: Those that every reader knows: none, the fax codes, LZW, Deflate and PackBits.
_USUAL_KINDS = (1, 2, 3, 4, 5, 8, 32773, 32946)
#: What a camera's sensor gave, as DNG holds it. A preview with this share of its pixels is read in its place.
_RAW_KINDS, _FULL_SIZE = (_KIND.CFA, _KIND.LINEAR_RAW), 0.8
_RESOLUTIONS = 282, 283
#: Pixels. A larger page is not decoded just to list the file; if it is tiled, it is taken to head a pyramid.
_MOST_COMPARED = 1e8


def frames(path: Path) -> Iterator[Frame]:
    """Every full-size page; and a failed one where the list of pages breaks off."""
    with tifffile.TiffFile(path) as file:
        for page in (entry_at(file, at) for at in places_of(path)):
            if isinstance(page, str):
                yield Frame(0, 0, page)
                continue
            image = page.image
            end = max((at + size for at, size in zip(image.dataoffsets, image.databytecounts, strict=False)), default=0)
            cut = "the TIFF data is truncated" if end > file.filehandle.size or not end else None
            yield Frame(image.imagewidth, image.imagelength, cut, page.aspect())
        if not len(file.pages) or _points_on(file):
            yield Frame(0, 0, "the TIFF file is truncated: its list of pages breaks off")


def read(path: Path, index: int) -> Grey:
    """Decode one page."""
    with tifffile.TiffFile(path) as file:
        page = entry_at(file, places_of(path)[index])
        if isinstance(page, str):
            raise ImageError(page)
        return oriented(_decoded(page.image), page.tag(TAG))


def is_plain(path: Path) -> bool:
    """Whether the file holds one upright picture of the usual kind."""
    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        simple = page.photometric in (_KIND.MINISWHITE, _KIND.MINISBLACK, _KIND.RGB) and page.bitspersample in (1, 8)
        alone = len(file.pages) == 1 and not (page.subifds or page.extrasamples or file.is_bigtiff)
        return simple and alone and page.compression in _USUAL_KINDS and page.tags.valueof(TAG) not in range(2, 9)


@dataclass(frozen=True)
class _Page:
    """An entry in the file's list, and its largest image: itself, or one of the SubIFDs behind a preview."""

    entry: Any
    image: Any
    stands_in: bool = False  # a preview in place of a camera's raw data

    @property
    def is_flagged(self) -> bool:
        """As a copy or a mask."""
        return bool(self.image.is_reduced or self.image.is_mask) and not self.stands_in

    def tag(self, code: int) -> Any:
        return self.image.tags.valueof(code, self.entry.tags.valueof(code))

    def aspect(self) -> float:
        try:
            across, down = (truediv(*self.tag(code)) for code in _RESOLUTIONS)
        except (TypeError, ZeroDivisionError):
            return 1.0
        return aspect_of(across, down, self.tag(TAG))


def places_of(path: Path) -> list[int]:
    """Where the pages are in the file's list, without their thumbnails, pyramid levels and masks."""
    status = path.stat()
    return _sifted(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=1)  # the pages of one file come in a row, and sifting may decode them all
def _sifted(path: Path, _version: tuple[int, ...]) -> list[int]:
    with tifffile.TiffFile(path) as file:
        entries = {at: entry_at(file, at) for at in range(len(file.pages))}
        places = [
            at for at, page in entries.items() if len(entries) == 1 or isinstance(page, str) or not page.is_flagged
        ]
        pages = [None, *map(entries.get, places), None]
        return [at for n, at in enumerate(places, 1) if not any(_is_copy(pages[n], pages[n + way]) for way in (-1, 1))]


def entry_at(file: tifffile.TiffFile, at: int) -> _Page | str:
    """A message for one that is damaged."""
    try:
        entry = file.pages[at].aspage()
        behind = [page.aspage() for page in entry.pages or ()]
    except (tifffile.TiffFileError, struct.error) as error:
        return f"damaged TIFF header: {error}"
    if entry.is_reduced and entry.subifds and not behind:
        return "the TIFF file is truncated: only the preview of this page is left"
    images = [entry, *(page for page in behind if not page.is_mask)]
    if raw := [image for image in images if image.photometric in _RAW_KINDS]:
        developed = max((image for image in images if image.photometric not in _RAW_KINDS), key=_area, default=None)
        if developed is None or _area(developed) < _FULL_SIZE * max(map(_area, raw)):
            return "a camera raw file without a full-size preview cannot be read; develop it to TIFF or JPEG"
        return _Page(entry, developed, stands_in=True)
    return _Page(entry, max(images, key=_area))


def _area(image: Any) -> int:
    return int(image.imagewidth * image.imagelength)


def _is_copy(page: object, other: object) -> bool:
    """Whether a page is only a smaller copy of its neighbour. Size alone cannot tell: resolutions may differ."""
    if not (isinstance(page, _Page) and isinstance(other, _Page)):
        return False
    small, large = page.image, other.image
    if not is_smaller_alike((small.imagelength, small.imagewidth), (large.imagelength, large.imagewidth)):
        return False
    if _area(large) > _MOST_COMPARED:
        return bool(large.is_tiled)
    try:
        return show_the_same(_decoded(small), _decoded(large))
    except (ValueError, RuntimeError):  # the damaged one fails when it is read
        return False


def _decoded(image: Any) -> Grey:
    samples = image.asarray(maxworkers=1)
    return _grey(np.moveaxis(samples, 0, -1) if image.axes.startswith("S") else samples, image)


def _points_on(file: tifffile.TiffFile) -> bool:
    file.filehandle.seek(file.pages.next_page_offset or 0)
    link = file.filehandle.read(file.tiff.offsetsize)
    return len(link) < file.tiff.offsetsize or any(link)


def _grey(samples: Array, page: Any) -> Grey:
    kind = page.photometric
    if samples.dtype == np.uint8 and 1 < page.bitspersample < 8 and kind != _KIND.PALETTE:
        samples = samples * np.uint8(255 // (2**page.bitspersample - 1))
    if kind == _KIND.PALETTE:
        indices = samples[..., 0] if page.samplesperpixel > 1 else samples
        palette = as_grey(page.colormap).T  # to 8 bits
        grey = as_grey(palette[indices.astype(np.uint8) if indices.dtype == bool else indices])
        return _on_paper(grey, samples, page)
    if kind == _KIND.SEPARATED and samples.ndim == 3 and samples.shape[2] >= 4:
        light = 255 - as_grey(samples[..., :3].reshape(len(samples), -1)).reshape(*samples.shape[:2], 3)
        grey = cv2.multiply(as_grey(light), 255 - as_grey(samples[..., 3]), scale=1 / 255)
        return grey if tuple(page.extrasamples[:1]) == (1,) else _on_paper(grey, samples, page)  # inks add to white
    decoded_to_rgb = kind == _KIND.YCBCR and page.compression in JPEG_KINDS
    if kind not in (_KIND.MINISWHITE, _KIND.MINISBLACK, _KIND.RGB, _KIND.YCBCR, _KIND.CIELAB, _KIND.ICCLAB):
        raise ImageError(f"TIFF colour space {getattr(kind, 'name', kind)} is not supported")
    colours = 3 if kind == _KIND.RGB or decoded_to_rgb else 1  # the others have brightness first
    if samples.ndim == 2 or page.samplesperpixel == 1:
        grey = as_grey(samples)
        return 255 - grey if kind == _KIND.MINISWHITE else grey
    grey = as_grey(samples[..., :colours])
    return _on_paper(255 - grey if kind == _KIND.MINISWHITE else grey, samples, page)


def _on_paper(grey: Grey, samples: Array, page: Any) -> Grey:
    """White where the page is transparent."""
    if tuple(page.extrasamples[:1]) not in ((1,), (2,)):  # further channels, such as infrared, are not alpha
        return grey
    alpha = as_grey(samples[..., -len(page.extrasamples)])
    return cv2.add(grey, 255 - alpha) if page.extrasamples[0] == 1 else as_grey(np.dstack([grey, alpha]))
