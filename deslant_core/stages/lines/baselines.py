"""From a chain of phrases to a smooth baseline and the line's own main body."""

from dataclasses import dataclass

import numpy as np

from ...imaging import Ink, LineFrame, Points, core_rows, paired
from .phrases import Phrase, merged

#: In main bodies: at this length, a line's own main body counts as much as the page's.
_TRUSTED_LENGTH = 6.0
#: Rows at the edge of a band in which smoothing cannot tell where the main body ends.
_RIM = 2


@dataclass(frozen=True)
class Course:
    """Where a line runs in the ink image."""

    baseline: Points
    body: float
    strength: float


def fit_course(phrases: list[Phrase], ink: Ink, body: float) -> Course:
    """Centre the ridge on the main body, and drop it to the body's lower edge."""
    ridge = merged(phrases, body)
    x = np.linspace(0, max(1, len(ridge.y) - 1), max(2, round(len(ridge.y) / body) + 1))
    x, y = ridge.left + x, np.interp(x, np.arange(len(ridge.y)), ridge.y)
    return settle(paired(x, y), ink, body, ridge.strength)


def settle(guide: Points, ink: Ink, body: float, strength: float = 1.0) -> Course:
    """The course of the main body that a guide line runs through, to within half a body."""
    frame, half = LineFrame(guide), round(0.5 * body)
    for reach in (round(1.25 * body), round(2.5 * body)):  # the wider look is for headings
        band = frame.cut(ink, np.arange(0, frame.length + 1), np.arange(-reach, reach + 1))
        top, bottom = core_rows(band, slice(reach - half, reach + half + 1))
        if top > _RIM and bottom < 2 * reach - _RIM:
            break
    if not band.any():
        return Course(guide + frame.down * body / 2, body, strength)
    trust = frame.length / (frame.length + _TRUSTED_LENGTH * body)
    own = body * min(max((bottom - top) / body, 0.6), 3.0) ** trust
    drop = min(max((top + bottom) / 2 - reach, -body), body) + own / 2
    return Course(guide + frame.down * drop, own, strength)
