"""Fragment localization: the windows of writing in which the page slant is measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import INK_LEVEL, Array, Ink, Points, kernel, weighted_quantile
from ..methods.wvd import MOST_WINDOWS, WINDOW, spread

#: Kavallieratou, Likforman-Sulem and Vasilopoulos (2018), sections 2.2 and 3.5 to 3.8.
_PAPER_WINDOW, _PAPER_INK_SHARE, _PAPER_COUNT, _PAPER_SKIP = (5.0, 2.0), 0.14, 5, 0.2
#: Strokes along one main body's length. Writing has 0.4 to 1.7; hatching and ornament have more.
_LEAST_STROKES, _MOST_STROKES = 0.1, 2.2


@dataclass(frozen=True)
class Fragments:
    """Windows of one size, in pixels of the ink image."""

    centres: Points
    width: float
    height: float


def stroke_density(ink: Ink, size: tuple[int, int]) -> Array:
    """Strokes crossed per pixel along a row, averaged into an image of `size` (width, height)."""
    rises = np.zeros((size[1], ink.shape[1]), np.float32)
    _rises_in_bands(ink, rises)
    edges = np.linspace(0, ink.shape[1], size[0] + 1).round().astype(np.int64)
    return np.add.reduceat(rises, edges[:-1], axis=1) / (255 * np.maximum(np.diff(edges), 1)).astype(np.float32)


@kernel
def _rises_in_bands(ink: Ink, result: Array) -> None:
    """How much the ink rises from each pixel's left neighbour, averaged over bands of rows."""
    height = len(ink) / len(result)
    for band in range(len(result)):
        for y in range(int(band * height), min(int((band + 1) * height) + 1, len(ink))):
            share = np.float32((min(y + 1, (band + 1) * height) - max(y, band * height)) / height)
            result[band, 0] += share * ink[y, 0]
            for x in range(ink.shape[1] - 1):
                result[band, x + 1] += share * max(np.float32(ink[y, x + 1]) - np.float32(ink[y, x]), np.float32(0))


def locate_fragments(ink: Ink, body: float, baselines: Sequence[Points]) -> Fragments:
    """Overlapping windows centred on dense writing, along these baselines if there are any, from all parts.

    Density is counted in strokes and judged against the page's own, so a thin pen does as well
    as a broad one, and borders and blots, which are ink without strokes, are passed over.
    """
    height, width = ink.shape
    columns, rows = max(1, round(2 * width / (WINDOW[0] * body))), max(1, round(6 * height / body))
    density = cv2.GaussianBlur(stroke_density(ink, (columns, min(rows, height))) * body, (1, 0), 0, sigmaY=2.4)
    on_line = np.full(density.shape, not baselines, np.uint8)
    for line in baselines:
        down = np.array([0, body if line[-1, 0] >= line[0, 0] else -body])  # a line may lie upside down
        band = np.vstack([line - 1.2 * down, line[::-1] + 0.2 * down])
        cv2.fillPoly(on_line, [(band * (columns / width, len(density) / height)).astype(np.int32)], (1,))
    peaks = density == cv2.dilate(density, np.ones((13, 1), np.uint8))
    row, column = np.nonzero(peaks & (density > _LEAST_STROKES) & (on_line > 0))
    centres = (np.c_[column, row] + 0.5) * (width / columns, height / len(density)) - 0.5
    if len(centres):
        found = density[row, column]
        # Writing thins out above or below its main body; a picture goes on.
        clear = np.minimum(*(density[np.clip(row + way * 7, 0, len(density) - 1), column] for way in (-1, 1)))
        found *= (clear < 0.7 * found) & (found < _MOST_STROKES)
        centres = centres[found > 0.55 * weighted_quantile(found, found**2)]
        centres = spread(centres, MOST_WINDOWS)
    return Fragments(centres, WINDOW[0] * body, WINDOW[1] * body)


def locate_fragments_as_published(ink: Ink, body: float) -> Fragments:
    """The first five windows, in reading order from a fifth of the width in, that are 14% ink."""
    width, height = (max(1, round(side * body)) for side in _PAPER_WINDOW)
    skip = int(_PAPER_SKIP * ink.shape[1])
    centres = [
        (left + (width - 1) / 2, top + (height - 1) / 2)
        for top in range(skip, ink.shape[0] - height + 1, height)
        for left in range(skip, ink.shape[1] - width + 1, width)
        if (ink[top : top + height, left : left + width] >= INK_LEVEL).mean() > _PAPER_INK_SHARE
    ]
    return Fragments(np.array(centres[:_PAPER_COUNT], np.float64).reshape(-1, 2), width, height)
