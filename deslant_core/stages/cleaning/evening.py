"""The scan with its paper made white, which is what output pixels are taken from."""

import cv2
import numpy as np

from ...imaging import Array, Grey, kernel, reduce

#: The stored map of the paper has about this many cells to a main body.
_CELLS_PER_BODY = 4
#: Share of the page's brightness below which a broad area is not paper.
_NOT_PAPER = 0.55
_BAND_CELLS = 32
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
    paper, pixel = np.mgrid[:256, :256]
    darkness = 255 - 255 * np.maximum(255 - pixel if negative else pixel, 1) / np.maximum(paper, 1)
    # Grain and faint show-through turn white; typical strokes nearly black. The gain is limited
    # so that an almost empty page does not have its stains turned into ink.
    white, black = _WHITE * max(contrast, 60), min(255.0, _BLACK * max(contrast, 30))
    tones = np.clip(255.5 - 255 * (darkness - white) / (black - white), 0, 255).astype(np.uint8)
    rows, columns = (-(-side // cell) for side in grey.shape)
    level = np.pad(level, ((1, max(0, rows - len(level)) + 1), (0, max(0, columns - level.shape[1]))), mode="edge")
    result = np.empty(grey.shape, np.uint8)
    for first in range(0, rows, _BAND_CELLS):  # in bands, to stay in the processor's cache
        band = slice(first * cell, (first + _BAND_CELLS) * cell)
        under = cv2.resize(level[first : first + _BAND_CELLS + 2], None, fx=cell, fy=cell)[cell:]
        _look_up(tones, under, grey[band], result[band])
    return result


@kernel
def _look_up(tones: Array, paper: Grey, grey: Grey, result: Grey) -> None:
    for y in range(grey.shape[0]):
        for x in range(grey.shape[1]):
            result[y, x] = tones[paper[y, x], grey[y, x]]
