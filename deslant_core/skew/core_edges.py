"""The default word skew: coarse to fine, then sharpened on the edges of the core region."""

import cv2
import numpy as np

from .._arrays import Array, Ink
from .._jit import kernel
from .centres import ink_points, iterate

_ROUNDS = 8
#: Degrees to each side of the coarse-to-fine estimate, and how far it is typically off.
_OFFSETS = np.linspace(-9, 9, 31)
_SPREAD_DEG = 6.0
#: In core heights: how much the feet of letters stray from the baseline.
_BLUR = 0.06
#: Near-equal angles are averaged rather than picked between, so the answer does not jump.
_SHARPNESS = 16


def core_edges(ink: Ink) -> float:
    """Papandreou and Gatos's iteration, then the angle that best aligns the letters' tops and feet.

    Centres of mass are pulled by the shapes of the letters (a "t" is heavy above, a "u" below);
    the edges of the core region are not.
    """
    rough, core = iterate(*ink_points(ink), _ROUNDS, 1 / 6)
    angles = np.degrees(rough) + _OFFSETS
    blur = max(0.7, _BLUR * core)
    # Columns this close together stay level with each other, to well within the blur.
    narrow = cv2.resize(ink, (max(1, round(ink.shape[1] / (4 * blur))), len(ink)), interpolation=cv2.INTER_AREA)
    scores = _alignment(narrow, ink.shape[1] / narrow.shape[1], np.radians(angles), blur)
    weights = (scores / max(scores.max(), 1e-9)) ** _SHARPNESS * np.exp(-0.5 * (_OFFSETS / _SPREAD_DEG) ** 2)
    return float((angles * (weights + 1e-30)).sum() / (weights + 1e-30).sum())


@kernel
def _alignment(ink: Ink, column_width: float, angles: Array, blur: float) -> Array:
    """Energy of the slope of the horizontal projection profile, at each angle."""
    height, width = ink.shape
    rows, columns = np.nonzero(ink)
    per_pixel = 2.0 / blur  # bins are half a blur wide, so that binning adds little of its own
    kernel_ = np.arange(-6, 7) * np.exp(-0.5 * (np.arange(-6, 7) / 2.0) ** 2)
    scores = np.zeros(len(angles))
    for i, angle in enumerate(angles):
        cos, sin = np.cos(angle) * per_pixel, np.sin(angle) * per_pixel * column_width
        low = min(0.0, width * sin) + min(0.0, height * cos) - 13
        profile = np.zeros(int(abs(width * sin) + abs(height * cos)) + 28)
        for k in range(len(rows)):
            at = columns[k] * sin + rows[k] * cos - low
            value, bin_ = ink[rows[k], columns[k]], int(at)
            profile[bin_] += value * (1 - (at - bin_))
            profile[bin_ + 1] += value * (at - bin_)
        slope = np.zeros(len(profile) - 12)
        for k in range(13):
            shifted = profile[k:]
            for bin_ in range(len(slope)):
                slope[bin_] += kernel_[k] * shifted[bin_]
        for bin_ in range(len(slope)):
            scores[i] += slope[bin_] * slope[bin_]
    return scores
