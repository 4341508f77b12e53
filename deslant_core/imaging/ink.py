"""Whether ink is darker than its paper, and the ink of a word or line image that comes without its page."""

import cv2
import numpy as np

from .arrays import INK_LEVEL, Array, Grey, Ink
from .crops import plain_crop
from .resample import reduce

#: Grey levels. With less between paper and ink, an image is taken to be empty.
_LEAST_CONTRAST = 12
#: This quantile of the dark pixels is full ink. It lies below the median, since many of them are the rims of strokes.
_BLACK_QUANTILE = 0.3
#: Share of the contrast. What is no darker than this is the paper's grain.
_GRAIN = 0.08
#: Rows. Flatter ink has no direction to measure.
_LEAST_HEIGHT = 3
#: Writing covers less than half of a word image, so this quantile of its greys is paper.
PAPER_QUANTILE = 0.7


def word_ink(image: Array) -> Ink:
    """The ink of a word or line, however it was cut out."""
    return plain_ink(plain_crop(image))


def plain_ink(grey: Grey) -> Ink:
    """Stretch a plain crop from its paper to its ink. Uniform images, black ones too, have none."""
    threshold, _ = cv2.threshold(grey, 0, 255, cv2.THRESH_BINARY | cv2.THRESH_OTSU)
    dark, light = grey[grey <= threshold], grey[grey > threshold]
    if not dark.size or not light.size or light.mean() - dark.mean() < _LEAST_CONTRAST:
        return np.zeros_like(grey)
    black, white = float(np.quantile(dark, _BLACK_QUANTILE)), float(np.median(light))
    white -= _GRAIN * (white - black)
    return cv2.LUT(grey, np.clip((white - np.arange(256)) * 255 / (white - black), 0, 255).astype(np.uint8))


def ink_box(ink: Ink) -> tuple[slice, slice] | None:
    """Rows and columns that hold ink, with its soft rim; None where there is too little to measure."""
    x, y, width, height = cv2.boundingRect((ink >= INK_LEVEL).view(np.uint8))
    if height < _LEAST_HEIGHT:
        return None
    return slice(max(0, y - 1), y + height + 1), slice(max(0, x - 1), x + width + 1)


def resized(ink: Ink, scale: float) -> Ink:
    """The same ink at another size."""
    size = max(1, round(ink.shape[1] * scale)), max(1, round(ink.shape[0] * scale))
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)


def is_negative(grey: Grey) -> bool:
    """Whether the marks are lighter than their ground, as on microfilm."""
    small = reduce(grey, 2 if min(grey.shape) > 600 else 1)
    ground = cv2.resize(
        cv2.medianBlur(np.ascontiguousarray(small[1::3, 1::3] if min(small.shape) > 2 else small), 5), small.shape[::-1]
    )
    # Clipped, so that a few black or white slivers at the border cannot outvote the writing.
    light, dark = (np.clip(d, 8, 48).sum(dtype=np.int64) - 8 * d.size
                   for d in (cv2.subtract(small, ground), cv2.subtract(ground, small)))  # fmt: skip
    return bool(light > 1.5 * dark and light > 0.02 * small.size)
