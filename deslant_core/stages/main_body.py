"""Main-body height (x-height) and line pitch, without finding lines.

In a narrow vertical strip, the number of strokes that a row crosses is high inside the main body
and low among ascenders. Each hump of that profile is as wide, at half its height, as the body is
high. Counting strokes rather than ink makes the measure blind to rules, pen width and slant.
"""

from dataclasses import dataclass

import numpy as np

from ..imaging import INK_LEVEL, Array, Ink, kernel, runs_of, smoothed, strokes_in_strips, weighted_quantile

#: In main bodies. Wide enough to hold a word, narrow enough for a sloping line to look level.
_STRIP_WIDTH = 7
#: Line pitch in main bodies, for a page with a single line, and its plausible range.
_USUAL_PITCH, _PITCH_RANGE = 4.0, (1.6, 8.0)
_SMALLEST_BODY_PX = 3.0
#: Strokes along one main body's length. Writing has 0.4 to 1.7; hatching and ornament have more.
MOST_STROKES = 2.2


@dataclass(frozen=True)
class MainBody:
    """Sizes of the writing, in pixels of the image that was measured."""

    height: float
    pitch: float


def measure_main_body(ink: Ink, guess: float = 12.0) -> MainBody | None:
    """Measure roughly level writing; None when there is no ink. The guess only saves rounds."""
    body, runs = guess, runs_of(ink, INK_LEVEL)
    for _ in range(4):
        strip_width = max(8, round(_STRIP_WIDTH * body))
        counts = np.pad(strokes_in_strips(runs, ink.shape, strip_width), ((0, 0), (1, 1)))
        profiles = smoothed(counts, max(0.7, 0.1 * body))
        strip, centre, width, height = _humps(profiles).T
        if not len(strip):
            return None
        # A lone tall stroke makes a low hump; many strokes side by side are writing.
        # But a hump with far more strokes than letters of its height would have is a picture.
        crowding = np.maximum(height * width / strip_width / MOST_STROKES, 1)
        weight = height**2 * np.sqrt(width) / crowding**6
        before, body = body, max(_SMALLEST_BODY_PX, weighted_quantile(width, weight))
        if abs(body / before - 1) < 0.15:
            break
    strong = (height >= 0.5 * weighted_quantile(height, weight)) & (crowding < 1.2)
    steps = np.diff(centre[strong])[np.diff(strip[strong]) == 0]
    steps = steps[steps > _PITCH_RANGE[0] * body]
    # Below the median, since a gap between words doubles some steps.
    pitch = float(np.quantile(steps, 0.4)) if len(steps) >= 3 else _USUAL_PITCH * body
    return MainBody(body, min(pitch, _PITCH_RANGE[1] * body))


@kernel
def _humps(profiles: Array) -> Array:
    """Rows of (strip, centre, width at half height, height) for peaks that top their own hump."""
    found = np.empty((profiles.size // 2 + 1, 4))
    count = 0
    for strip in range(len(profiles)):
        p = profiles[strip]
        for y in range(1, len(p) - 1):
            if p[y] < 0.5 or p[y] <= p[y - 1] or p[y] < p[y + 1]:
                continue
            half, top, bottom = p[y] / 2, y - 1, y + 1
            while top > 0 and half < p[top] < p[y]:
                top -= 1
            while bottom < len(p) - 1 and half < p[bottom] <= p[y]:
                bottom += 1
            if (top > 0 and p[top] > half) or (bottom < len(p) - 1 and p[bottom] > half):
                continue
            start = top + max(0.0, half - p[top]) / max(p[top + 1] - p[top], 1e-9)
            end = bottom - max(0.0, half - p[bottom]) / max(p[bottom - 1] - p[bottom], 1e-9)
            found[count, 0], found[count, 1] = strip, (start + end) / 2 - 1
            found[count, 2], found[count, 3] = end - start, p[y]
            count += 1
    return found[:count]
