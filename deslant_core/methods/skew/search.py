"""Word skew by trying angles: two baselines of Papandreou and Gatos's table 1.

The paper only names them, so they follow their usual definitions, over 15 degrees each way.
"""

import cv2
import numpy as np

from ...imaging import Ink, peak
from .coarse_to_fine import ink_points

_ANGLES = np.linspace(-15, 15, 121)
#: The profile has this many bins to a pixel, and is smoothed over about a pixel to each side against binning noise.
_BINS, _SMOOTHING = 4, np.bartlett(11)


def bounding_box(ink: Ink) -> float:
    """Safabakhsh and Khadivi: the rotation that gives the smallest upright bounding box."""
    x, y = cv2.convexHull(np.c_[ink_points(ink)[:2]].astype(np.float32))[:, 0].T
    cos, sin = np.cos(np.radians(_ANGLES))[:, None], np.sin(np.radians(_ANGLES))[:, None]
    return peak(_ANGLES, -(np.ptp(x * cos - y * sin, axis=1) + 1) * (np.ptp(x * sin + y * cos, axis=1) + 1))


def projection_profile(ink: Ink) -> float:
    """Postl: the rotation whose horizontal profile changes most from row to row.

    Pixels are spread evenly over their own height first; on whole rows 0 degrees would always win.
    """
    x, y, _ = ink_points(ink)
    y = y + np.random.default_rng(0).random(len(y))
    scores = []
    for turn in np.radians(_ANGLES):
        rows = x * np.sin(turn) + y * np.cos(turn)
        profile = np.convolve(np.bincount((_BINS * (rows - rows.min())).astype(int)), _SMOOTHING)
        scores.append((np.diff(profile) ** 2).sum())
    return peak(_ANGLES, np.array(scores))
