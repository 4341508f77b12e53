"""PBM, PGM and PPM. A scanner's feeder writes its pages one after another into one such file."""

import mmap
import re
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from ...errors import ImageError
from ...imaging import Grey, as_grey
from .kinds import Frame

_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])+(\d{1,9})"
_HEADER = re.compile(rb"\s*(P(?:([14])|([2356])))" + 2 * _NUMBER + rb"(?(3)" + _NUMBER + rb")\s")


def frames(path: Path) -> Iterator[Frame]:
    """One for each image in the file."""
    return (Frame(width, height) for width, height, _, _ in images_of(path))


def read(path: Path, index: int) -> Grey:
    """Decode one page. OpenCV does it, since Pillow takes deep samples one by one in Python."""
    _, _, white, (start, end) = images_of(path)[index]
    data = np.fromfile(path, np.uint8, end - start, offset=start)
    # It wants white space after the last sample of a text file.
    samples = cv2.imdecode(np.append(data, np.uint8(10)), cv2.IMREAD_ANYDEPTH) if len(data) == end - start else None
    if samples is None:
        raise ImageError("the PNM data is truncated")
    is_raw = data[1] > ord("4")  # OpenCV scales only samples that are written as text
    return cv2.convertScaleAbs(samples, alpha=255 / white) if is_raw and white < 255 else as_grey(samples)


def images_of(path: Path) -> list[tuple[int, int, int, tuple[int, int]]]:
    """Width, height, the value of white, and the span of bytes, of each image."""
    images, end = [], 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        while header := _HEADER.match(data, end):
            kind, width, height, white = int(header[1][1:]), int(header[4]), int(header[5]), int(header[6] or 1)
            if not (width and height and 0 < white < 1 << 16):
                raise ImageError(f"damaged PNM data: {width} x {height} pixels of up to {white}")
            row = (width + 7) // 8 if kind == 4 else width * (1 + 2 * (kind == 6)) * (1 + (white > 255))
            end = header.end() + row * height if kind >= 4 else len(data)  # samples as text: one image to a file
            images.append((width, height, white, (header.start(1), end)))
    return images
