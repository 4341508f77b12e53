"""Reading scans. A fault in the file is an `ImageError`; one of the disk stays an `OSError`."""

import errno
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from ...errors import ImageError
from .kinds import Frame, kind_of

if TYPE_CHECKING:
    from ...imaging import Grey

_FORMATS = "TIFF, JPEG, JPEG 2000, JPEG XL, PNG, WebP, BMP, GIF, PNM, AVIF, HEIC or PDF"


def list_frames(path: Path) -> tuple[Frame, ...]:
    """The pages in a file, from its headers alone."""
    with decoder_of(path) as decoder:
        frames: tuple[Frame, ...] = tuple(decoder.frames(path))
    if not frames:
        raise ImageError("the file holds no pages")
    return frames


def check_frame(frame: Frame, max_megapixels: float) -> None:
    """Refuse a page that is known to be damaged or too large."""
    if frame.error:
        raise ImageError(frame.error)
    if frame.pixels > max_megapixels * 1e6:
        size = f"{frame.width} x {frame.height} pixels" + ("" if frame.aspect == 1 else ", once they are square,")
        raise ImageError(f"{size} is over the limit of {max_megapixels:g} megapixels (max_megapixels)")


def read_frame(path: Path, index: int) -> "Grey":
    """One page as 8-bit grey, turned as its orientation tag says. Call `check_frame` first."""
    with decoder_of(path) as decoder:
        grey: Grey = decoder.read(path, index)
        return grey


def is_plain(path: Path) -> bool:
    """Whether every program will see the file as it is read here, so that it can be passed on."""
    if kind_of(path) not in ("jpeg", "png", "tiff"):
        return False
    with decoder_of(path) as decoder:
        return bool(decoder.is_plain(path))


@contextmanager
def decoder_of(path: Path) -> Iterator[ModuleType]:
    kind = kind_of(path)
    if kind is None:
        raise ImageError(f"not a {_FORMATS} file" if os.path.getsize(path) else "the file is empty")
    decoder = import_module(f".{kind if kind in ('tiff', 'pdf', 'jpegxl', 'pnm') else 'single'}", __package__)
    try:
        with warnings.catch_warnings(action="ignore"):  # about metadata that nothing here uses
            yield decoder
    except (ImageError, MemoryError):
        raise
    except Exception as error:  # decoders raise all kinds for damaged data
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise ImageError(f"damaged {kind.upper()} data: {str(error) or type(error).__name__}") from error
