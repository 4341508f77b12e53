"""Composing a line's baseline, word skew and slant into one map."""

import numpy as np

from ...imaging import (
    ABOVE,
    BODY,
    INK_LEVEL,
    MIDDLE,
    Array,
    LineMap,
    Strip,
    apply,
    column_extents,
    invert,
    paired,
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
    inked = (strip.ink >= INK_LEVEL).view(np.uint8)
    (columns,) = inked.max(axis=0).nonzero()
    rows = np.array(column_extents(inked))[:, columns]
    scale = (height - 1) / (below - above) * (framing.widening if widen else 1)
    own = tangent(line.slant_deg)
    shear = bounded(removed(own + local, strength) - own, 1.5 * BODY)  # against the strip's columns
    # Slant that is left in, or added, moves the ends of the line outwards.
    moved = columns + shear[columns] * (rows - MIDDLE)
    first, last = moved.min(initial=0) - MARGIN * BODY, moved.max(initial=len(local) - 1) + MARGIN * BODY
    width = max(min_width, 2, round((last - first) * scale) + 1)
    x = np.linspace(0, width - 1, max(2, round(width / scale)))
    at = first + x / scale
    shear, drop = (np.interp(at, np.arange(len(local)), values) for values in (shear, framing.drop))
    top, bottom = apply(invert(page.to_ink), np.array([_row(strip, at, shear, drop, v) for v in (above, below)]))
    return thinned(width, height, x, top, bottom, 0.01 * line.main_body_px)


def _row(strip: Strip, at: Array, shear: Array, drop: Array, v: float) -> Array:
    sideways = shear * (MIDDLE - ABOVE - v - drop) * strip.step
    return strip.frame.to_image(strip.u(at), (v + drop) * strip.step) + paired(*np.outer(strip.frame.along, sideways))
