"""From a baseline, found or given, to the course and the height of the line's own main body."""

from dataclasses import dataclass

import numpy as np

from ...imaging import Ink, LineFrame, Points, core_rows, evenly, local_fit

#: In main bodies: at this length, a line's own main body counts as much as the expected one.
_TRUSTED_LENGTH = 6.0
#: Rows at the edge of a band in which smoothing cannot tell where the main body ends.
_RIM = 2
#: In main bodies: how far above a baseline the main body is sought.
_INSIDE = 0.4


@dataclass(frozen=True)
class Course:
    """Where a line runs in the ink image."""

    baseline: Points
    body: float


def follow_baseline(baseline: Points, ink: Ink, body: float, *, any_size: bool = True) -> Course:
    """The measured course of a line. People and the model both place a baseline only roughly."""
    frame = LineFrame(baseline)
    u = evenly(max(frame.length, 1), max(2, round(frame.length / body) + 1))
    guide = frame.to_image(u, -_INSIDE * body)
    bend = guide @ frame.down
    return settle(guide + np.outer(local_fit(bend, np.ones(len(u)), 2.0, 0.0) - bend, frame.down), ink, body, any_size)


def settle(guide: Points, ink: Ink, body: float, any_size: bool = True) -> Course:
    """The course of the main body that a guide line runs through, to within half a body.

    Unless the line may be of `any_size`, the search stays close, so that a gloss does not settle on its text.
    """
    frame, half = LineFrame(guide), round(0.5 * body)
    for reach in (round(1.25 * body), round(2.5 * body))[: 1 + any_size]:  # the wider look is for headings
        band = frame.cut(ink, np.arange(0, frame.length + 1), np.arange(-reach, reach + 1))
        top, bottom = core_rows(band, slice(reach - half, reach + half + 1))
        if top > _RIM and bottom < 2 * reach - _RIM:
            break
    if not band.any():
        return Course(guide + frame.down * body / 2, body)
    trust = frame.length / (frame.length + _TRUSTED_LENGTH * body)
    own = body * min(max((bottom - top) / body, 0.6), 3.0 if any_size else 1.6) ** trust
    drop = min(max((top + bottom) / 2 - reach, -body), body) + own / 2
    return Course(guide + frame.down * drop, own)
