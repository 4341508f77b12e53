"""The skew of a page's lines."""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel, peak, reduce, runs_of, smoothed, strokes_in_strips

_LIMIT_DEG = 20.0
#: In main bodies. Each stretch of the page is projected on its own, so the lines of two columns
#: need not meet, and curved lines give their mean direction.
_STRETCH = 30
#: Writing that spans fewer main bodies than this cannot show how the page lies.
_LEAST_SPAN = 10
#: Change across the page over change down it. Level writing gives about a half; on its side, two.
_UPRIGHT = 1.2


def measure_page_skew(ink: Ink, body: float) -> float:
    """Degrees, positive when lines rise to the right: where their profile is sharpest."""
    step = max(2, round(body))
    strips = strokes_in_strips(runs_of(ink, INK_LEVEL), ink.shape, step)
    if np.count_nonzero(strips.any(axis=1)) < _LEAST_SPAN:
        return 0.0
    strips = smoothed(strips, max(1.0, 0.15 * body)) - smoothed(strips, body)
    coarse = np.arange(-_LIMIT_DEG, _LIMIT_DEG + 0.1, 1.0)
    scores = _sharpness(strips, np.tan(np.radians(coarse)) * step, _STRETCH)
    # The middle of the high ground: curved lines have a peak for each of their ends.
    rough = float(np.average(coarse, weights=np.maximum(scores - 0.3 * scores.min() - 0.7 * scores.max(), 1e-12)))
    fine = rough + np.linspace(-1, 1, 9)
    best = peak(fine, smoothed(_sharpness(strips, np.tan(np.radians(fine)) * step, _STRETCH), 0.7))
    return best if fine[0] < best < fine[-1] else rough


def runs_upright(ink: Ink, body: float) -> bool:
    """Whether the ink, blurred until letters merge, forms bands that run up and down."""
    cell = max(1, round(body / 2.5))
    blurred = cv2.GaussianBlur(reduce(ink, cell).astype(np.float32), (0, 0), 1.5)
    down, across = (float(np.abs(np.diff(blurred, axis=axis)).sum()) for axis in (0, 1))
    return across > _UPRIGHT * down > 0


@kernel
def _sharpness(strips: Array, rises: Array, stretch: int) -> Array:
    """Energy of the summed profiles, when each strip lies `rise` pixels above the one before."""
    count, height = strips.shape
    scores = np.zeros(len(rises))
    for i, rise in enumerate(rises):
        margin = int(abs(rise) * stretch) + 2
        total = np.empty(height + 2 * margin, np.float32)
        for first in range(-(stretch // 2), count, stretch // 2):
            total[:] = 0
            for strip in range(max(first, 0), min(first + stretch, count)):
                source, target = strips[strip], total[margin + int(np.floor((strip - first) * rise + 0.5)) :]
                for y in range(height):
                    target[y] += source[y]
            energy = np.float32(0)
            for y in range(len(total)):
                energy += total[y] * total[y]
            scores[i] += energy
    return scores
