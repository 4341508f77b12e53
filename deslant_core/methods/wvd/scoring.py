"""How strongly the writing in a window alternates, at each shear: the WVD intensity of its projection profile."""

import cv2
import numpy as np

from ...imaging import Array, Ink, apply, kernel, lanes, project, scaling, warp
from .distribution import intensity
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
assert _WIDTH % 32 == 0  # the kernels take a profile in runs of 32
#: Cycles per main body. Slower changes of the profile are words and gaps, not strokes.
CUTOFF = 0.3
#: The mean and the slowest cosines and sines of a window: their cycles, those waves, and how much of each is taken
#: out. Of the next it would be 0.0002.
_CYCLES = np.arange(-6, 7)[:, None]
_WAVES = np.cos(2 * np.pi * (_CYCLES * np.arange(_WIDTH) / _WIDTH + (_CYCLES < 0) / 4)).astype(np.float32)
_SHARES = np.exp(-((_CYCLES / WINDOW[0] / CUTOFF) ** 2))
_FADED = (_SHARES * _WAVES / (_WAVES**2).sum(axis=1, keepdims=True)).astype(np.float32)
#: With a last wave for the profile's own mean, which goes before it is tapered: what each pixel adds to the waves'
#: amounts, and the waves again.
_TAPERED = _FADED * _ACROSS
_TO_AMOUNTS = np.zeros((_WIDTH, 16), np.float32)
_TO_AMOUNTS[:, : len(_WAVES) + 1] = np.c_[_TAPERED.T - _TAPERED.mean(axis=1), np.full(_WIDTH, 1 / _WIDTH)]
_SLOW = np.vstack([_WAVES, _ACROSS])
#: The Hilbert transform has weights at the odd distances only. Those further off matter only for slow changes.
_REACH = 24
_ODD = np.arange(1, _REACH, 2)
_HILBERT = (2 / np.pi / _ODD * np.cos(np.pi / 2 * _ODD / (_REACH + 1))).astype(np.float32)
#: Profiles that go through each step together. What was only just stored cannot be read at a shift without a wait.
_AT_ONCE = 16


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
        image = _sharpened(warp(ink, scaling(across, down), size, 0))  # several times as fast as OpenCV's linear resize
    else:
        image = _sharpened(cv2.resize(ink, size, interpolation=cv2.INTER_AREA))
    return image, apply(scaling(across, down), centres) + (0, 1), down / across


def _sharpened(ink: Ink) -> Array:
    """With a further row above and below."""
    image = np.empty((len(ink) + 2, ink.shape[1]), np.int16)
    _sharpen(np.ascontiguousarray(ink), image)
    return image


@kernel
def _sharpen(ink: Ink, result: Array) -> None:
    for y in range(len(result)):
        above, own, below = (
            np.uint64(min(max(y - 2, 0), len(ink) - 1)),
            np.uint64(min(max(y - 1, 0), len(ink) - 1)),
            np.uint64(min(y, len(ink) - 1)),
        )
        a, b, c = _SHARPEN[0] * (y >= 2), _SHARPEN[1] * (1 <= y <= len(ink)), _SHARPEN[2] * (y < len(ink))
        for x in range(result.shape[1]):
            result[y, x] = a * ink[above, x] + b * ink[own, x] + c * ink[below, x]


def score(image: Array, centres: Array, shears: Array) -> Array:
    """A row for each window of a `prepared` image, and a column for each shear."""
    corners = np.rint(centres - ((_WIDTH - 1) / 2, (len(_DOWN) - 1) / 2)).astype(np.int64)
    profiles = project(image, corners, _WIDTH, _DOWN, shears).reshape(-1, _WIDTH)
    return intensity(*strokes_of(profiles)).reshape(len(centres), len(shears))


def strokes_of(profiles: Array) -> tuple[Array, Array]:
    """The analytic signal of each window's profile, tapered and without its slow changes. The profiles are used up.

    For rows this short, three Fourier transforms take twice as long.
    """
    imaginary = np.empty_like(profiles)
    padded = np.zeros((_AT_ONCE, _WIDTH + 2 * _REACH), np.float32)
    _make_analytic(profiles, np.empty((_AT_ONCE, 16), np.float32), padded, imaginary)
    return profiles, imaginary


@kernel
def _make_analytic(real: Array, amounts: Array, padded: Array, imaginary: Array) -> None:
    pitch, to_amounts, slow, across = padded.shape[1], _TO_AMOUNTS, _SLOW, _ACROSS
    for first in range(0, len(real), _AT_ONCE):
        count = min(_AT_ONCE, len(real) - first)
        for n in range(count):
            row = np.uint64(first + n)
            a = b = c = d = lanes.load(padded, 0, 16)  # zeros, for four sums that need not wait for each other
            for x in range(_WIDTH // 4):
                a = lanes.load(to_amounts, 64 * x, 16) * real[row, 4 * x] + a
                b = lanes.load(to_amounts, 64 * x + 16, 16) * real[row, 4 * x + 1] + b
                c = lanes.load(to_amounts, 64 * x + 32, 16) * real[row, 4 * x + 2] + c
                d = lanes.load(to_amounts, 64 * x + 48, 16) * real[row, 4 * x + 3] + d
            lanes.store(amounts, 16 * n, a + b + c + d)
        for x in range(0, _WIDTH, 32):
            for n in range(count):
                value = lanes.load(real, (first + n) * _WIDTH + x, 32) * lanes.load(across, x, 32)
                for k in range(len(_SLOW)):
                    value = value - lanes.load(slow, k * _WIDTH + x, 32) * amounts[n, k]
                lanes.store(real, (first + n) * _WIDTH + x, value)
                lanes.store(padded, n * pitch + _REACH + x, value)
        for n in range(count):
            for x in range(0, _WIDTH, 32):
                at, value = n * pitch + _REACH + x, lanes.load(across, 0, 32) * 0
                for k in range(len(_HILBERT)):
                    step = lanes.load(padded, at - 1 - 2 * k, 32) - lanes.load(padded, at + 1 + 2 * k, 32)
                    value = step * _HILBERT[k] + value
                lanes.store(imaginary, (first + n) * _WIDTH + x, value)
