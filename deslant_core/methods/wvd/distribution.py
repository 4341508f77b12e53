"""The Wigner-Ville distribution of projection profiles.

For an analytic signal z of length N, at position n and frequency k,

    W(n, k) = sum over lags t of z(n + t) conj(z(n - t)) exp(-2 pi i k t / N).

Upright writing has the profile that alternates most strongly, and so the most intense W.
Only maxima are needed, so the plane is never stored.
"""

import cv2
import numpy as np

from ...imaging import Array, kernel, part

#: The windowed distribution has eight frequencies, and looks three samples to each side: a stroke's width.
LAG_WINDOW = (np.cos(np.pi * np.arange(1, 4) / 8) ** 2).astype(np.float32)
_HALF_ROOT = np.float32(0.5**0.5)
_BATCH = 128  # positions transformed at a time


def analytic(profiles: Array, gains: Array | None = None) -> tuple[Array, Array]:
    """The real and imaginary part of the analytic signal of each row, without its mean. `gains` are by frequency."""
    # OpenCV packs a real row's spectrum as: mean, re 1, im 1, re 2, im 2, ...
    spectrum = cv2.dft(profiles, flags=cv2.DFT_ROWS | cv2.DFT_SCALE)
    if gains is not None:
        spectrum *= gains[(np.arange(spectrum.shape[1]) + 1) // 2]
    turned = np.zeros_like(spectrum)  # the Hilbert transform: each frequency times -i
    spectrum[:, 0], turned[:, 1:-1:2], turned[:, 2::2] = 0, spectrum[:, 2::2], -spectrum[:, 1:-1:2]
    real, imaginary = (cv2.idft(each, each, cv2.DFT_ROWS | cv2.DFT_REAL_OUTPUT) for each in (spectrum, turned))
    return real, imaginary


def intensity(real: Array, imaginary: Array) -> Array:
    """The 3-norm of the curve of maximum intensity of each signal's windowed (pseudo) WVD.

    The paper takes that curve's one highest point, which a single stroke decides; a norm hears
    every stroke and still favours long ones.
    """
    cubes = np.empty(len(real))
    re, im = (cv2.copyMakeBorder(own, 0, 0, 3, 3, cv2.BORDER_CONSTANT, value=(0,)) for own in (real, imaginary))
    _sum_cubes(re, im, cubes)
    return np.cbrt(cubes)


@kernel
def _sum_cubes(re: Array, im: Array, result: Array) -> None:
    """The rows have three zeros at each end."""
    for i in range(len(re)):
        total = np.float32(0)
        for n in range(re.shape[1] - 6):
            a1, b1 = _lag_term(re, im, i, n, 1)
            a2, b2 = _lag_term(re, im, i, n, 2)
            a3, b3 = _lag_term(re, im, i, n, 3)
            # Frequencies k and k + 4 of the eight differ only in the sign of the odd lags.
            even = max(a2 + abs(a1 + a3), abs(b1 - b3) - a2)
            a, b = (a1 - a3) * _HALF_ROOT, (b1 + b3) * _HALF_ROOT
            odd = max(b2 + abs(b + a), abs(b - a) - b2)
            value = max(even, odd) + re[i, n + 3] * re[i, n + 3] + im[i, n + 3] * im[i, n + 3]
            total += value * value * value
        result[i] = total


@part
def _lag_term(re: Array, im: Array, i: int, n: int, lag: int) -> tuple[float, float]:
    """The signal after a place times the conjugate of that before it, counted for the lag and its negative."""
    after, before = np.uint64(n + 3 + lag), np.uint64(n + 3 - lag)
    a, b, c, d = re[i, after], im[i, after], re[i, before], im[i, before]
    weight = LAG_WINDOW[lag - 1] + LAG_WINDOW[lag - 1]
    return (a * c + b * d) * weight, (b * c - a * d) * weight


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
