"""The Wigner-Ville distribution of projection profiles.

For an analytic signal z of length N, at position n and frequency k,

    W(n, k) = sum over lags t of z(n + t) conj(z(n - t)) exp(-2 pi i k t / N).

Upright writing has the profile that alternates most strongly, and so the most intense W.
Only maxima are needed, so the plane is never stored.
"""

import cv2
import numpy as np

from ._arrays import Array
from ._jit import kernel

#: The windowed distribution looks this many samples to each side, about a stroke's width.
LAGS = 3
FREQUENCIES = 8
_BATCH = 128  # positions transformed at a time
LAG_WINDOW = (np.cos(np.pi * np.arange(1, LAGS + 1) / (2 * LAGS + 2)) ** 2).astype(np.float32)


def analytic(profiles: Array, cutoff: float = 0.0) -> tuple[Array, Array]:
    """The real and imaginary part of the analytic signal of each row, without its mean.

    Frequencies below `cutoff`, in cycles per sample, are faded out as well.
    """
    length = profiles.shape[1]
    # OpenCV packs a real row's spectrum as: mean, re 1, im 1, re 2, im 2, ...
    frequency = (np.arange(length) + 1) // 2 / length
    gain = 1 - np.exp(-((frequency / cutoff) ** 2)) if cutoff else frequency > 0
    spectrum = cv2.dft(profiles, flags=cv2.DFT_ROWS)
    turned = _filter_and_turn(spectrum, (gain / length).astype(profiles.dtype))
    real, imaginary = (cv2.idft(part, flags=cv2.DFT_ROWS | cv2.DFT_REAL_OUTPUT) for part in (spectrum, turned))
    return real, imaginary


@kernel
def _filter_and_turn(spectrum: Array, gain: Array) -> Array:
    """Apply the gain in place, and return the Hilbert transform: each frequency times -i."""
    turned = np.zeros_like(spectrum)
    for row in range(len(spectrum)):
        for k in range(len(gain)):
            spectrum[row, k] *= gain[k]
        for k in range(1, len(gain) - 1, 2):
            turned[row, k], turned[row, k + 1] = spectrum[row, k + 1], -spectrum[row, k]
    return turned


def intensity(real: Array, imaginary: Array) -> Array:
    """The 3-norm of the curve of maximum intensity of each signal's windowed (pseudo) WVD.

    The paper takes that curve's one highest point, which a single stroke decides; a norm hears
    every stroke and still favours long ones.
    """
    phase = 2 * np.pi * np.outer(np.arange(FREQUENCIES), np.arange(1, LAGS + 1)) / FREQUENCIES
    cos, sin = ((2 * LAG_WINDOW * wave(phase)).astype(np.float32) for wave in (np.cos, np.sin))
    return _intensity(real, imaginary, cos, sin)


@kernel
def _intensity(real: Array, imaginary: Array, cos: Array, sin: Array) -> Array:
    count, length = real.shape
    result = np.zeros(count)
    re, im = np.zeros(length + 2 * LAGS, np.float32), np.zeros(length + 2 * LAGS, np.float32)
    products = np.empty((2, LAGS, length), np.float32)
    best = np.empty(length, np.float32)
    for i in range(count):
        for n in range(length):
            re[n + LAGS], im[n + LAGS], best[n] = real[i, n], imaginary[i, n], -np.inf
        for lag in range(LAGS):
            a, b, c, d = re[LAGS + lag + 1 :], im[LAGS + lag + 1 :], re[LAGS - lag - 1 :], im[LAGS - lag - 1 :]
            for n in range(length):
                products[0, lag, n] = a[n] * c[n] + b[n] * d[n]
                products[1, lag, n] = b[n] * c[n] - a[n] * d[n]
        for k in range(FREQUENCIES):
            for n in range(length):
                value = np.float32(0)
                for lag in range(LAGS):
                    value += cos[k, lag] * products[0, lag, n] + sin[k, lag] * products[1, lag, n]
                best[n] = value if value > best[n] else best[n]
        total = np.float32(0)
        for n in range(length):
            value = best[n] + real[i, n] ** 2 + imaginary[i, n] ** 2
            total += value * value * value
        result[i] = np.cbrt(total)
    return result


def highest_peak(real: Array, imaginary: Array) -> tuple[int, float]:
    """Which row has the highest point of the full distribution, and how high it is.

    The answer is exact. W(n, k) cannot exceed the sum of the magnitudes of its terms, so only the
    few positions whose bound beats the best value so far need a Fourier transform.
    """
    real, imaginary, length = real.astype(np.float32), imaginary.astype(np.float32), real.shape[1]
    bounds = _bounds(np.sqrt(real * real + imaginary * imaginary)).ravel()
    waiting, best, winner = np.argsort(-bounds), -1.0, 0
    while len(waiting):
        chosen, waiting = waiting[:_BATCH], waiting[_BATCH:]
        rows = cv2.idft(_lag_products(real, imaginary, chosen), flags=cv2.DFT_ROWS | cv2.DFT_REAL_OUTPUT)
        at = int(rows.argmax())
        if rows.flat[at] > best:
            best, winner = float(rows.flat[at]), int(chosen[at // length]) // length
        waiting = waiting[bounds[waiting] > best]
    return winner, best


@kernel
def _bounds(magnitudes: Array) -> Array:
    count, length = magnitudes.shape
    result = np.empty((count, length), np.float32)
    for i in range(count):
        forward, backward = magnitudes[i], magnitudes[i, ::-1].copy()
        for n in range(length):
            after, before = forward[n + 1 :], backward[length - n :]
            total = np.float32(0)
            for lag in range(min(len(after), len(before))):
                total += after[lag] * before[lag]
            result[i, n] = forward[n] ** 2 + 2 * total
    return result


@kernel
def _lag_products(real: Array, imaginary: Array, positions: Array) -> Array:
    """The products are Hermitian in the lag, so they are packed as the spectrum of a real row."""
    length = real.shape[1]
    result = np.zeros((len(positions), length), np.float32)
    for i, position in enumerate(positions):
        re, im, n = real[position // length], imaginary[position // length], position % length
        result[i, 0] = re[n] ** 2 + im[n] ** 2
        one, here = np.uint64(1), np.uint64(n)
        for lag in range(one, np.uint64(min(n, length - 1 - n)) + one):
            a, b, c, d = re[here + lag], im[here + lag], re[here - lag], im[here - lag]
            result[i, lag + lag - one], result[i, lag + lag] = a * c + b * d, b * c - a * d
    return result
