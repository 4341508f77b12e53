"""The pixels of one image of a TIFF file."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cv2
import numpy as np
import tifffile

from ...errors import ImageError
from ...imaging import Array, as_grey
from .tones import Tone, dimmed, eight_bit, on_white

_KIND = tifffile.PHOTOMETRIC
#: Compression tags of JPEG and JPEG 2000, whose decoders turn YCbCr into RGB.
_JPEG_KINDS = (6, 7, 33003, 33005, 34712)
_LISTENING = threading.Lock()


def decoded(image: Any, tone: Tone = as_grey) -> Array:
    """On white paper, and not yet oriented. An image that lacks any of its pixels is damaged."""
    places = list(zip(image.dataoffsets, image.databytecounts, strict=False))
    # A piece that has neither a place nor a size was left out on purpose.
    if len(places) < math.prod(image.chunked) or any(bool(at) != bool(size) for at, size in places):
        raise ImageError("damaged TIFF data: some of its strips or tiles are missing")
    with _complaints() as complaints:
        samples = image.asarray(maxworkers=1)
    if not samples.size or samples.shape != image.shape:
        raise ImageError("damaged TIFF data: its pixels do not fit its size")
    if complaints:
        raise ImageError(f"damaged TIFF data: {complaints[0].rpartition('> ')[2].removesuffix(' padded')}")
    return _pixels(np.moveaxis(samples, 0, -1) if image.axes.startswith("S") else samples, image, tone)


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Newer releases of tifffile fill a short strip up with black, and only log an error.

    A handler would hear nothing in a program that has turned logging off, so the logger's method is stood in for.
    """
    log: Any = tifffile.logger()
    usual, reader, heard = type(log).error, threading.current_thread(), list[str]()

    def error(message: object, *arguments: Any, **options: Any) -> None:
        if threading.current_thread() is reader:
            heard.append(str(message))
        else:
            usual(log, message, *arguments, **options)

    with _LISTENING:
        log.error = error
        try:
            yield heard
        finally:
            del log.error


def _pixels(samples: Array, image: Any, tone: Tone) -> Array:
    kind, extra = image.photometric, tuple(image.extrasamples[:1])
    if samples.dtype == np.uint8 and 1 < image.bitspersample < 8 and kind != _KIND.PALETTE:
        samples = samples * np.uint8(255 // (2**image.bitspersample - 1))
    pixels = _opaque(samples, image, tone)
    # Further channels, such as infrared, are not alpha. Inks to which it was applied already fade to white.
    if samples.ndim == 2 or extra not in ((1,), (2,)) or (kind == _KIND.SEPARATED and extra == (1,)):
        return pixels
    return on_white(pixels, as_grey(samples[..., -len(image.extrasamples)]), is_applied=extra == (1,))


def _opaque(samples: Array, image: Any, tone: Tone) -> Array:
    kind = image.photometric
    if kind == _KIND.PALETTE:
        indices = samples[..., 0] if image.samplesperpixel > 1 else samples
        palette = np.asarray(image.colormap)
        if palette.ndim != 2 or indices.dtype.kind not in "bu" or indices.max() >= palette.shape[1]:
            raise ImageError("damaged TIFF data: its palette does not fit its pixels")
        return tone(as_grey(palette).T[indices.astype(np.uint8) if indices.dtype == bool else indices])
    if kind == _KIND.SEPARATED and samples.ndim == 3 and samples.shape[2] >= 4:
        return dimmed(tone(255 - eight_bit(samples[..., :3])), 255 - as_grey(samples[..., 3]))
    if kind not in (_KIND.MINISWHITE, _KIND.MINISBLACK, _KIND.RGB, _KIND.YCBCR, _KIND.CIELAB, _KIND.ICCLAB):
        raise ImageError(f"TIFF colour space {getattr(kind, 'name', kind)} is not supported")
    is_single = samples.ndim == 2 or image.samplesperpixel == 1
    if not is_single and (kind == _KIND.RGB or (kind == _KIND.YCBCR and image.compression in _JPEG_KINDS)):
        return tone(samples[..., :3])
    if not is_single and kind == _KIND.YCBCR and tone is not as_grey:
        return cv2.cvtColor(eight_bit(samples[..., [0, 2, 1]]), cv2.COLOR_YCrCb2RGB)
    grey = as_grey(samples if is_single else samples[..., :1])  # the others have brightness first
    return 255 - grey if kind == _KIND.MINISWHITE else grey
