"""The default word skew: coarse to fine, then sharpened on the edges of the core region."""

import math

import numpy as np

from ...imaging import Array, Ink, kernel, smoothed
from .coarse_to_fine import iterate

#: Twice the paper's, since each round takes off only a part of the skew that is left.
_ROUNDS = 8
#: Degrees to each side of the coarse-to-fine estimate, and how far it is typically off.
_OFFSETS = np.linspace(-9, 9, 30)  # without 0, at which no column would be blurred by its shift
_SPREAD_DEG = 6.0
_SLOPES, _LIKELIHOOD = np.tan(np.radians(_OFFSETS)), np.exp(-0.5 * (_OFFSETS / _SPREAD_DEG) ** 2)
#: In core heights: how much the feet of letters stray from the baseline.
_BLUR = 0.06
#: Bins are this share of the blur, so that binning adds little of its own. Pixels this many bins
#: apart stay level with each other, and the blur dies out over this many.
_BIN, _COLUMN_BINS, _PAPER_BINS = 0.5, 8, 8
#: Near-equal angles are averaged rather than picked between, so the answer does not jump.
_SHARPNESS = 16
#: Pixels. With less blur, the pixel grid would show in the profile.
_LEAST_BLUR = 0.7
#: Share of the width by which the two centres are moved apart: half the paper's, for longer steps.
_APART = 1 / 6


def core_edges(ink: Ink) -> float:
    """Papandreou and Gatos's iteration, then the angle that best aligns the letters' tops and feet.

    Centres of mass are pulled by the shapes of the letters (a "t" is heavy above, a "u" below);
    the edges of the core region are not.
    """
    rough, core = iterate(ink, _ROUNDS, _APART)
    blur = max(_LEAST_BLUR, _BLUR * core)
    scores = _alignment(smoothed(_columns(ink, rough, blur), 1 / _BIN))
    weights = (scores / max(scores.max(), 1e-9)) ** _SHARPNESS * _LIKELIHOOD + 1e-30
    return math.degrees(rough) + float(_OFFSETS @ weights / weights.sum())


def _columns(ink: Ink, angle: float, blur: float) -> Array:
    """The ink, turned level, as the vertical profile of each of its columns, with paper above and below."""
    height, width = ink.shape
    cos, sin = math.cos(angle) / (_BIN * blur), math.sin(angle) / (_BIN * blur)
    left, top = min(0.0, -height * sin), min(0.0, width * sin) - _PAPER_BINS
    columns, bins = (width * cos + height * abs(sin)) / _COLUMN_BINS, width * abs(sin) + height * cos + 2 * _PAPER_BINS
    result = np.zeros((int(columns) + 1, int(bins) + 2), np.float32)
    _scatter(ink, cos, sin, left, top, result)
    return result


@kernel
def _scatter(ink: Ink, cos: float, sin: float, left: float, top: float, result: Array) -> None:
    for y in range(ink.shape[0]):
        for x in range(ink.shape[1]):
            if ink[y, x]:
                u, v = (x * cos - y * sin - left) / _COLUMN_BINS, x * sin + y * cos - top
                result[int(u), int(v)] += ink[y, x] * (1 - v + int(v))
                result[int(u), int(v) + 1] += ink[y, x] * (v - int(v))


def _alignment(columns: Array) -> Array:
    """Energy of the change of the horizontal projection profile, along each slope."""
    margin, scores = int(_SLOPES[-1] * _COLUMN_BINS * len(columns)) + 2, np.empty(len(_SLOPES))
    _energies(columns, _SLOPES, margin, np.empty(columns.shape[1] + 2 * margin, np.float32), scores)
    return scores


@kernel
def _energies(columns: Array, slopes: Array, margin: int, profile: Array, scores: Array) -> None:
    count, bins = columns.shape
    for i in range(len(slopes)):
        for k in range(len(profile)):
            profile[k] = 0
        for column in range(count):
            at = margin + column * _COLUMN_BINS * slopes[i]
            start, part = np.uint64(int(at) + 1), np.float32(at - int(at))
            for k in range(bins - 1):
                profile[start + np.uint64(k)] += columns[column, k + 1] + part * (
                    columns[column, k] - columns[column, k + 1]
                )
        energy = np.float32(0)
        for k in range(len(profile) - 1):
            energy += (profile[k + 1] - profile[k]) ** 2
        scores[i] = energy
