"""Small estimators on one-dimensional data."""

import numpy as np

from .arrays import Array
from .jit import kernel


def weighted_quantile(values: Array, weights: Array, share: float = 0.5) -> float:
    """The value below which `share` of the weight lies."""
    order = np.argsort(values, kind="stable")
    total = np.cumsum(np.asarray(weights, np.float64)[order])
    return float(np.asarray(values)[order[min(np.searchsorted(total, share * total[-1]), len(order) - 1)]])


def peak(positions: Array, scores: Array) -> float:
    """Where evenly spaced scores are highest, refined by a parabola through the top three."""
    best = int(np.argmax(scores))
    if not 0 < best < len(scores) - 1:
        return float(positions[best])
    before, top, after = (float(score) for score in scores[best - 1 : best + 2])
    bend = before - 2 * top + after
    shift = 0.5 * (before - after) / bend if bend < 0 else 0.0
    return float(positions[best] + shift * (positions[1] - positions[0]))


def hump(values: Array, near: slice = slice(None)) -> tuple[float, float]:
    """Where the values fall to half, on both sides of the highest one among those `near`."""
    profile = np.concatenate([[0], values, [0]])
    highest = 1 + (near.start or 0) + int(values[near].argmax())
    half = profile[highest] / 2
    if half == 0:
        return -0.5, len(values) - 0.5
    low = np.flatnonzero(profile <= half)
    before, after = low[low < highest][-1], low[low > highest][0]
    start = before + (half - profile[before]) / (profile[before + 1] - profile[before])
    end = after - (half - profile[after]) / (profile[after - 1] - profile[after])
    return float(start - 1), float(end - 1)


def smoothed(values: Array, sigma: float) -> Array:
    """Gaussian smoothing along the last axis of one or two, repeating the end values."""
    rows = np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else np.float64)
    return _smoothed(rows.reshape(-1, rows.shape[-1]), float(sigma)).reshape(rows.shape)


@kernel
def _smoothed(rows: Array, sigma: float) -> Array:
    reach, length = int(3 * sigma + 1), rows.shape[1]
    bell, padded = np.empty(reach + 1, rows.dtype), np.empty(length + 2 * reach, rows.dtype)
    for k in range(len(bell)):
        bell[k] = np.exp(-0.5 * (k / sigma) ** 2) / (1 if k else 2)
    bell /= 2 * bell.sum()
    result = np.zeros(rows.shape, rows.dtype)
    for row in range(len(rows)):
        middle = padded[reach:]
        for x in range(length):
            middle[x] = rows[row, x]
        padded[:reach], middle[length:] = rows[row, 0], rows[row, -1]
        for k in range(reach + 1):  # the bell's two sides at once
            weight, before, after = bell[k], padded[reach - k :], padded[reach + k :]
            for x in range(length):
                result[row, x] += weight * (before[x] + after[x])
    return result


def stretches(flags: Array) -> tuple[Array, Array]:
    """Starts and (exclusive) ends of the stretches where `flags` is true."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


@kernel
def local_fit(values: Array, weights: Array, sigma: float, stiffness: float) -> Array:
    """Smooth evenly spaced values by fitting a line about each one, so ends keep their trend.

    `stiffness`, in squared samples, pulls the slope to zero where the data are few.
    """
    reach = int(4 * sigma) + 1
    bell, result = np.exp(-0.5 * (np.arange(reach + 1) / sigma) ** 2), np.empty(len(values))
    for i in range(len(values)):
        s0 = s1 = s2 = t0 = t1 = 0.0
        for j in range(max(0, i - reach), min(len(values), i + reach + 1)):
            weight, offset = (weights[j] + 1e-9) * bell[abs(j - i)], j - i
            s0, s1, s2 = s0 + weight, s1 + weight * offset, s2 + weight * offset * offset
            t0, t1 = t0 + weight * values[j], t1 + weight * offset * values[j]
        s2 += (stiffness + 1e-6) * s0
        result[i] = (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1)
    return result


@kernel
def spline(values: Array, weights: Array, bending: float, tension: float) -> Array:
    """Whittaker smoothing: the curve with the least weighted squared error, plus `bending` times
    its squared second differences and `tension` times its squared first differences."""
    n = len(values)
    bands = np.zeros((3, n + 2))  # the diagonal of the normal equations, and the two beside it
    bands[0, :n] = weights + 1e-9
    result = np.zeros(n + 2)
    result[:n] = bands[0, :n] * values
    for weight, stencil, span in ((tension, (-1.0, 1.0, 0.0), 1), (bending, (1.0, -2.0, 1.0), 2)):
        for i in range(n - span):
            for a in range(span + 1):
                for b in range(a, span + 1):
                    bands[b - a, i + a] += weight * stencil[a] * stencil[b]
    for i in range(n):
        for a in (1, 2):
            factor = bands[a, i] / bands[0, i]
            result[i + a] -= factor * result[i]
            for b in range(a, 3):
                bands[b - a, i + a] -= factor * bands[b, i]
    for i in range(n - 1, -1, -1):
        result[i] = (result[i] - bands[1, i] * result[i + 1] - bands[2, i] * result[i + 2]) / bands[0, i]
    return result[:n]
