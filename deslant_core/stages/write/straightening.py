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
    runs_of,
    smoothed,
    tangent,
    thinned,
)
from ...methods.local_slant import bounded, removed
from ..cleaning import CleanPage
from ..lines import Line
from ..words import Word

#: In main bodies: the least room above and below the baseline, and the paper kept around the ink.
_LEAST_ABOVE, _LEAST_BELOW, _MARGIN = 1.9, 0.8, 0.15
#: Share of the image height. Recognisers read a line in frames of about a sixth of its height and
#: drop letters that come closer together than that, as tall, narrow hands do once they are scaled.
_STROKE_SPACING, _MOST_WIDENING = 0.27, 2.0


def plan_line(
    line: Line,
    words: tuple[Word, ...],
    local: Array,
    page: CleanPage,
    *,
    strength: float,
    height: int,
    min_width: int,
    widen: bool,
) -> LineMap:
    """The map of a corrected line image that holds all of the line's ink."""
    strip = line.strip(page)
    drop = _word_drops(words, len(local))
    inked = (strip.ink >= INK_LEVEL).view(np.uint8)
    (columns,) = inked.max(axis=0).nonzero()
    rows = np.array(column_extents(inked))[:, columns]
    depth = rows - ABOVE - drop[columns]
    above = depth.min(initial=-_LEAST_ABOVE * BODY) - _MARGIN * BODY
    below = depth.max(initial=_LEAST_BELOW * BODY) + _MARGIN * BODY
    scale = (height - 1) / (below - above)
    if widen:
        scale *= min(max(_STROKE_SPACING * (below - above) / _stroke_spacing(inked), 1), _MOST_WIDENING)

    own = tangent(line.slant_deg)
    shear = bounded(removed(own + local, strength) - own, 1.5 * BODY)  # against the strip's columns
    # Slant that is left in, or added, moves the ends of the line outwards.
    moved = columns + shear[columns] * (rows - MIDDLE)
    first, last = moved.min(initial=0) - _MARGIN * BODY, moved.max(initial=len(local) - 1) + _MARGIN * BODY
    width = max(min_width, 2, round((last - first) * scale) + 1)
    x = np.linspace(0, width - 1, max(2, round(width / scale)))
    at = first + x / scale
    shear, drop = (np.interp(at, np.arange(len(local)), values) for values in (shear, drop))
    top, bottom = apply(invert(page.to_ink), np.array([_row(strip, at, shear, drop, v) for v in (above, below)]))
    return thinned(width, height, x, top, bottom, 0.01 * line.main_body_px)


def _stroke_spacing(inked: Array) -> float:
    """The mean distance between strokes in the main body, with wide blanks left out."""
    row, column, _ = runs_of(inked[ABOVE - BODY + 2 : ABOVE - 1]).T
    steps = np.diff(column)[np.diff(row) == 0]
    return float(np.minimum(steps, 1.5 * BODY).sum() + 16 * BODY) / (len(steps) + 20)  # short lines tend to the usual


def _row(strip: Strip, at: Array, shear: Array, drop: Array, v: float) -> Array:
    sideways = shear * (MIDDLE - ABOVE - v - drop) * strip.step
    return strip.frame.to_image(strip.u(at), (v + drop) * strip.step) + paired(*np.outer(strip.frame.along, sideways))


def _word_drops(words: tuple[Word, ...], width: int) -> Array:
    """How far below the line's baseline each column's own lies.

    The curve is continuous, so writing that joins two words is bent a little but never torn.
    """
    if not words:
        return np.zeros(width)
    rises = [min(max(tangent(w.skew_deg) * (w.end - w.start) / 2, -0.4 * BODY), 0.4 * BODY) for w in words]
    knots = [end for word in words for end in (word.start, word.end - 1)]
    return smoothed(np.interp(np.arange(width), knots, [v for rise in rises for v in (rise, -rise)]), 0.4 * BODY)
