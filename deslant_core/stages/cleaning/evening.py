"""The scan with its paper made white, which is what output pixels are taken from."""

import cv2
import numpy as np

from ...imaging import Array, Grey, kernel, stretches
from .ground import THIRDS

_BAND_CELLS = 11 * THIRDS
#: Pieces of furniture that lie this close in a band are enlarged together.
_BRIDGED = np.ones((1, 65), np.uint8)
#: Shares of a typical stroke's darkness that become white and black.
_WHITE, _BLACK = 0.08, 1.05


def tone_of(darkness: Array, contrast: float) -> Grey:
    """Grain and faint show-through turn white, and typical strokes nearly black.

    The gain is limited, so that an almost empty page does not have its stains turned into ink.
    """
    white, black = _WHITE * max(contrast, 60), min(255.0, _BLACK * max(contrast, 30))
    return np.clip(255.5 - 255 * (darkness - white) / (black - white), 0, 255).astype(np.uint8)


def even_out(grey: Grey, level: Grey, cell: int, contrast: float) -> Grey:
    """Divide the scan by its paper map, whose cells are `cell` scan pixels, and deepen the ink."""
    paper, pixel = np.mgrid[:256, :256]
    darkness = 255 - 255 * np.maximum(pixel, 1) / np.maximum(paper, 1)
    tones = tone_of(darkness, contrast)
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


def whiten(evened: Grey, lightest: Grey, factor: float) -> None:
    """Make no pixel darker than its place in an image that is `factor` times smaller, in place."""
    for first in range(0, len(lightest), _BAND_CELLS):
        top = max(first - THIRDS, 0)
        band = lightest[top : first + _BAND_CELLS + 1]
        near = cv2.dilate(band.max(axis=0, keepdims=True), _BRIDGED)[0, ::THIRDS]
        for start, end in zip(*stretches(near > 0), strict=True):
            wide = cv2.resize(band[:, start * THIRDS : end * THIRDS], None, fx=factor, fy=factor)
            wide = wide[round((first - top) * factor) :][: round(_BAND_CELLS * factor)]
            part = evened[round(first * factor) :, round(start * THIRDS * factor) :][: len(wide), : wide.shape[1]]
            np.maximum(part, wide[: len(part), : part.shape[1]], out=part)


def keep_tones(evened: Grey, grey: Grey, paper: Grey, cell: int) -> None:
    """Where the cells of `paper` are not 0, take the scan's own shades against that, in place."""
    if not paper.size:
        return
    left, top, width, height = cv2.boundingRect(paper)
    box = np.s_[top * cell : (top + height) * cell, left * cell : (left + width) * cell]
    under = paper[top : top + height, left : left + width].repeat(cell, 0).repeat(cell, 1)
    under = under[: len(grey[box]), : grey[box].shape[1]]
    if under.size:
        np.copyto(evened[box], cv2.divide(grey[box], under, scale=255), where=under > 0)
