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
    columns = smoothed(_columns(ink, rough, blur), 1 / _BIN)
    count, bins = columns.shape
    profile = np.empty(bins + int(_SLOPES[-1] * _COLUMN_BINS * count) + 4, np.float32)
    return math.degrees(rough) + _best_offset(columns, profile, np.empty(len(_SLOPES)))


def _columns(ink: Ink, angle: float, blur: float) -> Array:
    """The ink, turned level, as the vertical profile of each of its columns, with paper above and below."""
    height, width = ink.shape
    cos, sin = math.cos(angle) / (_BIN * blur), math.sin(angle) / (_BIN * blur)
    left, top = min(0.0, -height * sin), min(0.0, width * sin) - _PAPER_BINS
    columns, bins = (width * cos + height * abs(sin)) / _COLUMN_BINS, width * abs(sin) + height * cos + 2 * _PAPER_BINS
    result = np.zeros((int(columns) + 1, int(bins) + 2), np.float32)
    _scatter(ink, cos, sin, left, top, np.empty(height, np.uint32), result)
    return result


@kernel
def _scatter(ink: Ink, cos: float, sin: float, left: float, top: float, inked: Array, result: Array) -> None:
    for x in range(ink.shape[1]):
        count = np.uint64(0)
        for y in range(ink.shape[0]):  # listed first, since a branch would mostly be a surprise
            inked[count] = y
            count += np.uint64(ink[y, x] > 0)
        for i in range(count):
            row = inked[i]
            column, v = np.uint64(int((x * cos - left - row * sin) / _COLUMN_BINS)), x * sin - top + row * cos
            lower = np.float32(ink[row, x]) * np.float32(v - int(v))
            result[column, np.uint64(int(v))] += np.float32(ink[row, x]) - lower
            result[column, np.uint64(int(v) + 1)] += lower


@kernel
def _best_offset(columns: Array, profile: Array, scores: Array) -> float:
    """By the energy of the change of the horizontal projection profile, along each slope."""
    (count, bins), best = columns.shape, 1e-9
    for i in range(len(_SLOPES)):
        step = _COLUMN_BINS * _SLOPES[i]
        first, length = math.floor(min(step * (count - 1), 0.0)) - 1, int(abs(step) * (count - 1)) + bins + 3
        for k in range(length):
            profile[k] = 0
        for column in range(count):
            shift = column * step - first
            start, share = np.uint64(int(shift) + 1), np.float32(shift - int(shift))
            for k in range(bins - 1):  # a column begins and ends with paper
                above, own = columns[column, k], columns[column, k + 1]
                profile[start + np.uint64(k)] += own + (above - own) * share
        energy = np.float32(0)
        for k in range(length - 1):
            energy += (profile[k + 1] - profile[k]) ** 2
        scores[i], best = energy, max(best, float(energy))
    moment = total = 0.0
    for i in range(len(scores)):
        weight = (scores[i] / best) ** _SHARPNESS * _LIKELIHOOD[i] + 1e-30
        moment, total = moment + weight * _OFFSETS[i], total + weight
    return moment / total
