"""Reading scans. A fault in the file is an `ImageError`. One of the disk, or of ours, stays what it is."""

import errno
import os
import re
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from ...errors import ImageError
from .kinds import Frame, kind_of

if TYPE_CHECKING:
    from ...imaging import Grey

_FORMATS = "TIFF, JPEG, JPEG 2000, JPEG XL, PNG, WebP, BMP, GIF, PNM, AVIF, HEIC or PDF"
#: The packages that are given a file's bytes.
_DECODERS = {"PIL", "imagecodecs", "pikepdf", "pillow_heif", "pypdfium2", "tifffile"}
#: What no bytes can cause: a name that is missing, or a warning that was made an error.
_OF_CODE = (AttributeError, ImportError, NameError, Warning)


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
    """The module that reads this file. What its libraries raise inside the block becomes an `ImageError`."""
    kind = kind_of(path)
    if kind is None:
        raise ImageError(f"not a {_FORMATS} file" if os.path.getsize(path) else "the file is empty")
    decoder = import_module(f".{kind if kind in ('tiff', 'pdf', 'jpegxl', 'pnm') else 'single'}", __package__)
    try:
        with warnings.catch_warnings():
            for category in (UserWarning, RuntimeWarning):  # about metadata that nothing here uses
                warnings.simplefilter("ignore", category)
            yield decoder
    except (ImageError, MemoryError):
        raise
    except Exception as error:
        if not _is_damage(error):
            raise
        raise ImageError(f"damaged {kind.upper()} data: {str(error) or type(error).__name__}") from error


def _is_damage(error: Exception) -> bool:
    """Decoders raise all kinds for damaged data. So what counts is that one of them did, once it was at work."""
    if isinstance(error, _OF_CODE) or (isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)):
        return False
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    # A frame of Cython's may have no globals, but its file is named from the package on.
    packages = [_package(frame.f_globals.get("__name__") or frame.f_code.co_filename) for frame in frames]
    below_us = takewhile(lambda name: name != _package(__name__), reversed(packages))
    depth = sum(name in _DECODERS for name in below_us)
    # A call that no longer fits its function is a TypeError on the doorstep.
    return depth > isinstance(error, TypeError) or _package(type(error).__module__) in _DECODERS


def _package(module: str) -> str:
    return re.split(r"[./\\]", module)[0]
