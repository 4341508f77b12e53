"""The scan with its paper made white, which is what output pixels are taken from."""

import cv2
import numpy as np

from .._arrays import Array, Grey
from .._resample import reduce

#: The stored map of the paper has about this many cells to a main body.
_CELLS_PER_BODY = 4
#: Share of the page's brightness below which a broad area is not paper.
_NOT_PAPER = 0.55
_BAND_CELLS = 128
#: Shares of a typical stroke's darkness that become white and black.
_WHITE, _BLACK = 0.08, 1.05


def paper_map(level: Grey, brightness: float, body: float) -> tuple[Grey, int]:
    """A coarse map of the brightness that is to become white, and its cell size in pixels.

    Dark areas that reach the scan's edge are border and turn white. Those inside the page are
    pictures, initials or blots, and stay dark.
    """
    cell = max(1, round(body / _CELLS_PER_BODY))
    level = reduce(level, cell).copy()
    dark = (level < _NOT_PAPER * brightness).astype(np.uint8)
    _, labels = cv2.connectedComponents(np.pad(dark, 1, constant_values=1))
    outside = labels[1:-1, 1:-1] == labels[0, 0]
    inside = cv2.dilate((dark.astype(bool) & ~outside).astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    level[inside] = np.maximum(level[inside], np.uint8(0.9 * brightness))
    black = (outside & (level < 0.6 * _NOT_PAPER * brightness)).astype(np.uint8)
    level[cv2.dilate(black, np.ones((5, 5), np.uint8)) > 0] = 0
    return level, cell


def even_out(grey: Grey, level: Grey, cell: int, contrast: float, *, negative: bool) -> Grey:
    """Divide the scan by its paper map, whose cells are `cell` scan pixels, and deepen the ink."""
    darkness = 255.0 - np.arange(256)
    # Grain and faint show-through turn white; typical strokes nearly black. The gain is limited
    # so that an almost empty page does not have its stains turned into ink.
    white, black = _WHITE * max(contrast, 60), min(255.0, _BLACK * max(contrast, 30))
    tones: Array = np.clip(255.5 - 255 * (darkness - white) / (black - white), 0, 255).astype(np.uint8)
    height, width = grey.shape
    level = np.pad(level, ((1, 2), (0, 1)), mode="edge")
    result = np.empty_like(grey)
    for first in range(0, -(-height // cell), _BAND_CELLS):  # in bands, to stay in the cache
        rows = slice(first * cell, (first + _BAND_CELLS) * cell)
        band = 255 - grey[rows] if negative else grey[rows]
        under = cv2.resize(level[first : first + _BAND_CELLS + 2], None, fx=cell, fy=cell)[cell:]
        short = ((0, max(0, len(band) - len(under))), (0, max(0, width - under.shape[1])))
        under = (np.pad(under, short, mode="edge") if short[0][1] or short[1][1] else under)[: len(band), :width]
        evened = cv2.divide(np.maximum(band, np.uint8(1)), np.maximum(under, np.uint8(1)), scale=255)
        result[rows] = cv2.LUT(evened, tones)
    return result
