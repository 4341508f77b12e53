"""Slant as the shear that leaves the most unbroken upright strokes."""

import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel, peak, smoothed

_ANGLES = np.arange(-60.0, 61.0)


def cost_function(ink: Ink) -> float:
    """Vinciarelli and Luettin (2001), which Rehman (3.8) sketches.

    For each angle, S is the sum of h(x) squared over the columns x whose h(x) ink pixels form
    one unbroken run. The highest S wins. S is smoothed over a degree, to settle ties.
    """
    return peak(_ANGLES, smoothed(_costs(ink, np.tan(np.radians(_ANGLES))), 1.0))


@kernel
def _costs(ink: Ink, shears: Array) -> Array:
    height, width = ink.shape
    rows, columns = np.nonzero(ink >= INK_LEVEL)
    margin = int(np.abs(shears).max() * height) + 1
    result = np.zeros(len(shears))
    for i, shear in enumerate(shears):
        count, first, last = np.zeros((3, width + 2 * margin), np.int64)
        for k in range(len(rows)):
            x = columns[k] + int(margin + (rows[k] - height / 2) * shear + 0.5)
            if count[x] == 0:
                first[x] = rows[k]
            count[x] += 1
            last[x] = rows[k]
        result[i] = (count**2 * (last - first + 1 == count)).sum()
    return result
