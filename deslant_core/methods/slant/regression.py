"""Slant as the median slope of lines fitted to the sides of strokes (Rehman 2012, 3.7 and 4.4)."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Ink, weighted_quantile

#: Share of the tallest side that a side must reach.
_LEAST_HEIGHT = 0.35


def regression(ink: Ink) -> float:
    """Fit each side of each stroke by least squares, and take the median angle.

    The thesis lists border pixels, their minima, a least-squares slope and a median, without
    saying how they connect. The reading here: the contour is cut at its highest and lowest points
    into sides that only rise or only fall; x is regressed on y along each (the thesis has y on x,
    which is infinite for an upright stroke); the median is weighted by height. Its projection
    histograms feed no later step and are left out.
    """
    contours, _ = cv2.findContours((ink >= INK_LEVEL).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    sides = []
    for contour in contours:
        ring = np.roll(contour[:, 0], -int(contour[:, 0, 1].argmin()), axis=0).astype(np.float64)
        step = np.diff(ring[:, 1], append=ring[0, 1])
        ring, step = ring[step != 0], step[step != 0]  # one point per row, so flat stretches add nothing
        for side in np.split(ring, np.flatnonzero(np.diff(step)) + 1):
            if len(side) >= 3:
                x, y = (side - side.mean(axis=0)).T
                sides.append((np.degrees(np.arctan(-(x @ y) / (y @ y))), len(side)))
    if not sides:
        return 0.0
    angles, heights = np.array(sides).T
    return weighted_quantile(angles, heights * (heights >= _LEAST_HEIGHT * heights.max()))
