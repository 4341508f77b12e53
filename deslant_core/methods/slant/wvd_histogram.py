"""Slant from the Wigner-Ville distribution of the vertical projection histogram."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, core_height, core_rows, kernel
from ..wvd import analytic, highest_peak, vote_along

#: The paper's search: steps of 10 degrees, then of 1, to about 45 on each side.
_COARSE, _FINE = np.arange(-40, 41, 10), np.arange(-5, 6)
#: Main bodies between windows: a quarter of their width, so that every stroke is near the middle of one.
_SPACING = 2


def wvd(ink: Ink) -> float:
    """The page's own statistic (see `wvd.voting`), on windows along the core region."""
    top, bottom = core_rows(ink)
    body = core_height(ink, top, bottom)
    return vote_along(ink, body, (top + bottom) / 2, spacing=_SPACING).degrees


def wvd_as_published(ink: Ink) -> float:
    """Kavallieratou, Fakotakis and Kokkinakis, as the page paper (2.1) and Rehman (4.3) give it.

    The binary image is sheared by whole pixels, and the angle whose profile has the highest point
    of the full distribution wins. Neither text says what becomes of the profile's mean. It is
    removed here, since the stated aim is the profile "with the most intense alternations".
    """
    best = 0
    for steps in (_COARSE, _FINE):
        angles = best + steps[np.argsort(np.abs(steps), kind="stable")]
        best = angles[highest_peak(*analytic(histograms(ink, np.tan(np.radians(angles)))))[0]]
    return float(best)


def histograms(ink: Ink, shears: Array) -> Array:
    """Ink pixels per column after removing each shear; wide enough for 45 degrees."""
    return _count(ink, shears, cv2.getOptimalDFTSize(sum(ink.shape) + 1))


@kernel
def _count(ink: Ink, shears: Array, length: int) -> Array:
    height, width = ink.shape
    result = np.zeros((len(shears), length))
    for y in range(height):
        row = (ink[y] >= INK_LEVEL).astype(np.float64)
        for i, shear in enumerate(shears):
            target = result[i, int(height / 2 + (y - (height - 1) / 2) * shear + 0.5) :]
            for x in range(width):
                target[x] += row[x]
    return result
