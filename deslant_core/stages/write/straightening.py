"""Composing a line's baseline, word skew and slant into one map."""

import numpy as np

from ...imaging import (
    ABOVE,
    BODY,
    INK_LEVEL,
    MIDDLE,
    Array,
    LineMap,
    apply,
    column_extents,
    evenly,
    invert,
    tangent,
    thinned,
)
from ...methods.local_slant import bounded, removed
from ..cleaning import CleanPage
from ..lines import Line
from .framing import MARGIN, Framing


def plan_line(
    line: Line,
    framing: Framing,
    local: Array,
    page: CleanPage,
    *,
    strength: float,
    height: int,
    min_width: int,
    widen: bool,
) -> LineMap:
    """The map of a corrected line image."""
    strip, above, below = line.strip(page), framing.above, framing.below
    scale = (height - 1) / (below - above) * (framing.widening if widen else 1)
    own = tangent(line.slant_deg)
    shear, first, last = removed(own + local, strength) - own, 0.0, len(local) - 1.0  # against the strip's columns
    if shear.any():  # slant that is left in, or added, moves the ends of the line outwards
        shear, inked = bounded(shear, 1.5 * BODY), (strip.ink >= INK_LEVEL).view(np.uint8)
        (columns,) = inked.max(axis=0).nonzero()
        moved = columns + shear[columns] * (np.array(column_extents(inked))[:, columns] - MIDDLE)
        first, last = moved.min(initial=first), moved.max(initial=last)
    width = max(min_width, 2, round((last - first + 2 * MARGIN * BODY) * scale) + 1)
    x = evenly(width - 1, max(2, round(width / scale)))
    at, known = first - MARGIN * BODY + x / scale, np.arange(len(local), dtype=np.float64)
    v = np.interp(at, known, framing.drop) + np.array([[above], [below]])
    ends = strip.frame.to_image(strip.u(at), v * strip.step)
    if shear.any():
        ends += (np.interp(at, known, shear) * (MIDDLE - ABOVE - v) * strip.step)[..., None] * strip.frame.along
    top, bottom = apply(invert(page.to_ink), ends)
    return thinned(width, height, x, top, bottom, 0.01 * line.main_body_px)
