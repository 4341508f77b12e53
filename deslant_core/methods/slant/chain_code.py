"""Slant as the mean direction of the contour's chain code (Rehman 2012, 4.1, 4.2, 4.6 and 4.7)."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink


def chain_code(ink: Ink, stride: int, *, skip_flat: bool = False) -> float:
    """Sideways steps over upward steps of the contour, leaving out the horizontal elements.

    Taking every first, second or third contour pixel gives elements in 4, 8 or 12 directions,
    and the weights in the thesis's formulas are just those elements' widths and heights.
    `skip_flat` is its modified 8-direction method, which also drops elements of 2 across, 1 up.
    The thesis prints the 4-direction formula as an angle from the horizontal; like the others it
    is taken from the vertical here, so it cannot exceed 45 degrees.
    """
    _, across, up = elements(ink, stride)
    if skip_flat:
        across, up = across[np.abs(across) <= up], up[np.abs(across) <= up]
    return float(np.degrees(np.arctan2(across.sum(), up.sum())))


def elements(ink: Ink, stride: int) -> tuple[Array, Array, Array]:
    """Midpoint `[x, y]`, width and height of each element that is not horizontal, pointing up."""
    contours, _ = cv2.findContours((ink >= INK_LEVEL).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    rings = [contour[::stride, 0] for contour in contours] or [np.zeros((0, 2), np.int32)]
    start, end = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    dx, dy = (end - start).T
    return (start + end)[dy != 0] / 2, (-dx * np.sign(dy))[dy != 0], np.abs(dy)[dy != 0]
