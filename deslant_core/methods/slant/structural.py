"""Slant from the first stroke of a word (Rehman 2012, 4.5)."""

import numpy as np

from ...imaging import INK_LEVEL, Ink

#: Pixels that the side of a stroke may move from row to row: a slant of up to 72 degrees.
_STEP = 3


def structural(ink: Ink) -> float:
    """The angle of the right triangle between the two ends of the first stroke's left side.

    The thesis takes B1, the leftmost pixel, B2, the first maximum after it, and the corner B3
    between them. Its distances are misprinted: they are read here as the hypotenuse B1 B2 and the
    horizontal side, so that their arcsine is the angle from the vertical. It only climbs from B1,
    which finds nothing when a word leans left and B1 is the stroke's top; here the side is
    followed both up and down to its ends. A round first letter gives a poor answer either way.
    """
    inked = np.pad(ink >= INK_LEVEL, _STEP)
    x = int(inked.any(axis=0).argmax())
    start = int(np.flatnonzero(inked[:, x])[0])
    ends = []
    for way in (-1, 1):
        column, row = x, start
        while len(near := np.flatnonzero(inked[row + way, column - _STEP : column + _STEP + 1])):
            column, row = column - _STEP + int(near[0]), row + way
        ends.append((column, row))
    (top_x, top_y), (foot_x, foot_y) = ends
    side = top_x - foot_x
    return float(np.degrees(np.arcsin(side / max(np.hypot(side, foot_y - top_y), 1))))
