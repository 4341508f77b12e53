"""Slant from the Wigner-Ville distribution of the vertical projection histogram."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, core_height, core_rows, kernel, paired
from ..wvd import MOST_WINDOWS, analytic, highest_peak, majority_vote, spaced, vote_along

#: The paper's search: steps of 10 degrees, then of 1, to about 45 on each side.
_COARSE, _FINE = np.arange(-40, 41, 10), np.arange(-5, 6)
#: Main bodies between windows: a quarter of their width, so that every stroke is near the middle of one.
_SPACING = 2
#: Main bodies: a line is cut into pieces of this length, about three words, in each of which it is nearly level.
_PIECE = 16
#: A piece with less than this share of the mean ink does not show where the line runs.
_LEAST_INK = 0.3
#: A line's main body is at least this many pixels, and this share of the image's height.
_LEAST_BODY, _LEAST_BODY_SHARE = 4, 0.1


def wvd(ink: Ink) -> float:
    """The page's own statistic (see `wvd.voting`), on windows along the core region.

    A line may slope or bend, so the windows follow it piece by piece. No blot can decide their vote.
    """
    (height, width), (top, bottom) = ink.shape, core_rows(ink)
    body = core_height(ink, top, bottom)
    if (count := round(width / (_PIECE * body))) <= 1:
        return vote_along(ink, body, (top + bottom) / 2, spacing=_SPACING).degrees
    pieces = np.array_split(ink, count, axis=1)
    amounts = np.array([piece.sum() for piece in pieces])
    (written,) = np.nonzero(amounts >= _LEAST_INK * amounts.mean())
    rows = np.array([core_rows(pieces[n]) for n in written])
    body = max(float(np.median(np.diff(rows))), _LEAST_BODY, _LEAST_BODY_SHARE * height)
    x = spaced(width, _SPACING * body, MOST_WINDOWS)
    middles = np.interp(x, (written + 0.5) * width / count, rows.mean(axis=1))
    return majority_vote(ink, body, paired(x, middles), of_page=False).degrees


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
