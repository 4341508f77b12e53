"""How strongly the writing in a window alternates, at each shear: the WVD intensity of its projection profile."""

import cv2
import numpy as np

from ...imaging import Array, Ink, apply, project, scaling
from .distribution import analytic, intensity
from .windows import WINDOW

#: Windows are scored at this main-body height in pixels.
_BODY = 12
#: The greatest shear that is tried, 66 degrees.
STEEPEST = 2.25
#: Scales at which linear interpolation serves. Below them it skips pixels; above, its blur makes strokes look upright.
_LINEAR = (0.6, 1.15)
#: Scanning, cleaning and resampling blur rows into each other, which rounds the ends of strokes
#: and makes them look 2% more upright. This kernel takes that much blur out.
_SHARPEN = (-3, 16, -3)
#: How a window fades towards its sides, and towards its top and bottom; the first also scales the ink to 1.
_ACROSS, _DOWN = (np.sin(np.linspace(0, np.pi, round(side * _BODY) + 2)[1:-1]).astype(np.float32) for side in WINDOW)
_ACROSS /= 255 * sum(_SHARPEN)
_WIDTH = len(_ACROSS)
#: Cycles per main body. Slower changes of the profile are words and gaps, not strokes.
CUTOFF = 0.3
#: The share that is kept of each frequency.
_KEPT = (1 - np.exp(-((np.arange(_WIDTH // 2 + 1) / WINDOW[0] / CUTOFF) ** 2))).astype(np.float32)


def prepared(ink: Ink, body: float, centres: Array) -> tuple[Array, Array, float]:
    """The ink about the centres at the standard size, the centres in it, and what turns its shears into the ink's."""
    reach = np.array([WINDOW[0] + STEEPEST * WINDOW[1], WINDOW[1]]) * body / 2 + 3
    low = np.minimum(np.maximum(centres.min(axis=0) - reach, 0), (ink.shape[1] - 1, len(ink) - 1)).astype(int)
    high = np.maximum(centres.max(axis=0) + reach, low + 1).astype(int)
    ink, centres, scale = ink[low[1] : high[1], low[0] : high[0]], centres - low, _BODY / body
    size = max(1, round(ink.shape[1] * scale)), max(1, round(ink.shape[0] * scale))
    across, down = size[0] / ink.shape[1], size[1] / ink.shape[0]
    if scale > _LINEAR[1]:  # the blur is in the pixels that there are, and grows with them
        large = cv2.resize(_sharpened(ink)[1:-1], size, interpolation=cv2.INTER_CUBIC)
        image = cv2.copyMakeBorder(large, 1, 1, 0, 0, cv2.BORDER_CONSTANT, value=(0,))
    elif scale >= _LINEAR[0]:
        image = _sharpened(cv2.resize(ink, size))
    else:
        image = _sharpened(cv2.resize(ink, size, interpolation=cv2.INTER_AREA))
    return image, apply(scaling(across, down), centres) + (0, 1), down / across


def _sharpened(ink: Ink) -> Array:
    """With a further row above and below."""
    padded = cv2.copyMakeBorder(ink, 1, 1, 0, 0, cv2.BORDER_CONSTANT, value=(0,))
    return cv2.filter2D(padded, cv2.CV_16S, np.array(_SHARPEN, np.float32)[:, None], borderType=cv2.BORDER_CONSTANT)


def score(image: Array, centres: Array, shears: Array) -> Array:
    """A row for each window of a `prepared` image, and a column for each shear."""
    corners = np.rint(centres - ((_WIDTH - 1) / 2, (len(_DOWN) - 1) / 2)).astype(np.int64)
    profiles = project(image, corners, _WIDTH, _DOWN, shears).reshape(-1, _WIDTH)
    return intensity(*strokes_of(profiles)).reshape(len(centres), len(shears))


def strokes_of(profiles: Array) -> tuple[Array, Array]:
    """The analytic signal of each window's profile, tapered and without its slow changes."""
    return analytic((profiles - profiles.mean(axis=1, keepdims=True)) * _ACROSS, _KEPT)
