"""Small estimators on one-dimensional data."""

from functools import lru_cache

import cv2
import numpy as np

from .arrays import Array
from .jit import kernel


def weighted_quantile(values: Array, weights: Array, share: float = 0.5) -> float:
    """The value below which `share` of the weight lies."""
    order = np.argsort(values, kind="stable")
    total = np.cumsum(np.asarray(weights, np.float64)[order])
    return float(np.asarray(values)[order[min(np.searchsorted(total, share * total[-1]), len(order) - 1)]])


def logistic(logits: Array) -> Array:
    """The probabilities of a map of logits."""
    odds = np.multiply(logits, -1)
    cv2.exp(np.minimum(odds, 30, out=odds), odds)
    return np.divide(1, np.add(odds, 1, out=odds), out=odds)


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
    highest = (near.start or 0) + int(values[near].argmax())
    return _half_height(np.array(values, np.float64), highest) if values[highest] else (-0.5, len(values) - 0.5)


@kernel
def _half_height(values: Array, highest: int) -> tuple[float, float]:
    """Beyond their ends the values are 0."""
    half, first, last = values[highest] / 2, highest, highest
    while first > 0 and values[first - 1] > half:
        first -= 1
    while last < len(values) - 1 and values[last + 1] > half:
        last += 1
    before, after = values[first - 1] if first else 0.0, values[last + 1] if last < len(values) - 1 else 0.0
    start = first - (values[first] - half) / (values[first] - before)
    return start, last + (values[last] - half) / (values[last] - after)


def smoothed(values: Array, sigma: float) -> Array:
    """Gaussian smoothing along the last axis of one or two, repeating the end values."""
    values = np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else np.float64)
    if not values.size:
        return values
    rows, bell = values.reshape(-1, values.shape[-1]), _bell(sigma, int(3 * sigma + 1))
    return cv2.sepFilter2D(rows, -1, bell, _bell(1, 0), borderType=cv2.BORDER_REPLICATE).reshape(values.shape)


@lru_cache(32)
def _bell(sigma: float, reach: int) -> Array:
    return cv2.getGaussianKernel(2 * reach + 1, sigma, cv2.CV_64F).ravel()


def stretches(flags: Array) -> tuple[Array, Array]:
    """Starts and (exclusive) ends of the stretches where `flags` is true."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def local_fit(values: Array, weights: Array, sigma: float, stiffness: float) -> Array:
    """Smooth evenly spaced values by fitting a line about each one, so ends keep their trend.

    `stiffness`, in squared samples, pulls the slope to zero where the data are few.
    """
    result = np.empty(len(values))
    _fit_lines(values, weights, _bell(sigma, int(4 * sigma) + 1), stiffness, result)
    return result


@kernel
def _fit_lines(values: Array, weights: Array, bell: Array, stiffness: float, result: Array) -> None:
    reach = len(bell) // 2
    for i in range(len(values)):
        s0 = s1 = s2 = t0 = t1 = 0.0
        for j in range(max(0, i - reach), min(len(values), i + reach + 1)):
            at, offset = np.uint64(j), j - i
            weight = (weights[at] + 1e-9) * bell[np.uint64(reach + offset)]
            s0, s1, s2 = s0 + weight, s1 + weight * offset, s2 + weight * offset * offset
            t0, t1 = t0 + weight * values[at], t1 + weight * offset * values[at]
        s2 += (stiffness + 1e-6) * s0
        result[i] = (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1)


def spline(values: Array, weights: Array, bending: float, tension: float) -> Array:
    """Whittaker smoothing: the curve with the least weighted squared error, plus `bending` times
    its squared second differences and `tension` times its squared first differences."""
    n = len(values)
    bands = np.zeros((4, n + 2))  # the diagonal of the normal equations, the two beside it, and the right side
    bands[0, :n] = weights + 1e-9
    bands[3, :n] = bands[0, :n] * values
    _solve_spline(bands, n, float(bending), float(tension))
    return bands[3, :n]


@kernel
def _solve_spline(bands: Array, n: int, bending: float, tension: float) -> None:
    for i in range(n):
        pull, bend = tension * (i < n - 1), bending * (i < n - 2)
        diagonal, near, far = bands[0, i] + pull + bend, bands[1, i] - pull - 2 * bend, bend
        bands[1, i], bands[2, i] = near / diagonal, far / diagonal
        bands[3, i] /= diagonal
        bands[0, i + 1] += pull + 4 * bend - near * bands[1, i]
        bands[1, i + 1] -= 2 * bend + near * bands[2, i]
        bands[0, i + 2] += bend - far * bands[2, i]
        bands[3, i + 1] -= near * bands[3, i]
        bands[3, i + 2] -= far * bands[3, i]
    for i in range(n - 1, -1, -1):
        bands[3, i] -= bands[1, i] * bands[3, i + 1] + bands[2, i] * bands[3, i + 2]
