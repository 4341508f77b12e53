"""TIFF and BigTIFF, through tifffile and imagecodecs."""

import logging
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from operator import truediv
from pathlib import Path
from typing import Any

import tifffile

from ...errors import ImageError
from ...imaging import Grey
from .copies import is_smaller_alike, show_the_same
from .kinds import Frame
from .orientation import TAG, aspect_of, oriented
from .tiff_pixels import decoded

# What tifffile only logs about damage is found and reported below.
logging.getLogger("tifffile").addHandler(logging.NullHandler())
_KIND = tifffile.PHOTOMETRIC
#: The compressions that every reader knows: none, the fax codes, LZW, Deflate and PackBits.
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
        return oriented(decoded(page.image), page.tag(TAG))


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
    if not all(map(_has_numbers, (entry, *behind))):
        return "damaged TIFF header: its sizes or places are not whole numbers"
    if entry.is_reduced and entry.subifds and not behind:
        return "the TIFF file is truncated: only the preview of this page is left"
    images = [entry, *(page for page in behind if not page.is_mask)]
    if raw := [image for image in images if image.photometric in _RAW_KINDS]:
        developed = max((image for image in images if image.photometric not in _RAW_KINDS), key=_area, default=None)
        if developed is None or _area(developed) < _FULL_SIZE * max(map(_area, raw)):
            return "a camera raw file without a full-size preview cannot be read; develop it to TIFF or JPEG"
        return _Page(entry, developed, stands_in=True)
    return _Page(entry, max(images, key=_area))


def _has_numbers(image: Any) -> bool:
    """tifffile passes on whatever a tag holds."""
    sizes = (image.imagewidth, image.imagelength, image.imagedepth, image.samplesperpixel, image.rowsperstrip)
    pieces = (image.tilewidth, image.tilelength, image.tiledepth, *image.dataoffsets, *image.databytecounts)
    return all(isinstance(number, Integral) for number in (*sizes, *pieces, image.subfiletype))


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
        return show_the_same(decoded(small), decoded(large))
    except (ValueError, RuntimeError):  # the damaged one fails when it is read
        return False


def _points_on(file: tifffile.TiffFile) -> bool:
    file.filehandle.seek(file.pages.next_page_offset or 0)
    link = file.filehandle.read(file.tiff.offsetsize)
    return len(link) < file.tiff.offsetsize or any(link)
