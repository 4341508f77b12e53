"""Ink as horizontal runs. A page has some fifty times fewer of them than pixels."""

import math
from typing import TypeAlias

import numpy as np

from .arrays import Array, Points
from .jit import kernel
from .lanes import as_bits, bit_count, load, pixels_of

#: Shape (n, 3), in reading order: the row, the first column, and the column after the last.
Runs: TypeAlias = Array


def runs_of(image: Array, level: int = 1) -> Runs:
    """The runs of pixels that reach `level`."""
    pixels, bits = pixels_of(image.view(np.uint8) if image.dtype == bool else image), _no_bits(*image.shape)
    return _runs(bits, _mark_changes(pixels, image.shape[1], np.uint8(level), bits))


def runs_within(outline: Points, height: int, width: int) -> Runs:
    """The runs of an image's pixels whose centres lie inside the outline."""
    bits = _no_bits(height, width)  # a place that is no number would leave a run without an end
    return _runs(bits, _mark_crossings(outline, width, bits) if np.isfinite(outline).all() else 0)


def _no_bits(height: int, width: int) -> Array:
    return np.zeros((height, width // 64 + 1), "<u8")  # a spare bit ends each row's last run


def _runs(changes: Array, most: int) -> Runs:
    runs = np.empty((most // 2, 3), np.int64)
    return runs[: _from_changes(changes, runs)]


@kernel
def _mark_changes(pixels: Array, width: int, level: np.uint8, changes: Array) -> int:
    """Set the bit of each pixel that differs from the one before in reaching the level, and count those."""
    count, one = 0, np.uint64(1)
    for y in range(len(changes)):
        carried = np.uint64(0)
        for word in range(changes.shape[1]):
            at, left, bits = y * width + 64 * word, width - 64 * word, np.uint64(0)
            if at + 64 <= len(pixels):
                bits = as_bits(load(pixels, at, 64) >= level)
            else:
                for n in range(left):
                    bits |= np.uint64(pixels[at + n] >= level) << np.uint64(n)
            if left < 64:
                bits &= (one << np.uint64(left)) - one
            changes[y, word], carried = bits ^ (bits << one | carried), bits >> np.uint64(63)
            count += bit_count(changes[y, word])
    return count


@kernel
def _mark_crossings(outline: Points, width: int, changes: Array) -> int:
    """Flip the bit of the first pixel after each place where the outline crosses a row, and count those places."""
    count = 0
    for i in range(len(outline)):
        x0, y0, x1, y1 = outline[i - 1, 0], outline[i - 1, 1], outline[i, 0], outline[i, 1]
        top, bottom = min(max(min(y0, y1), 0), len(changes)), min(max(max(y0, y1), 0), len(changes))
        for y in range(math.ceil(top), math.ceil(bottom)):
            x = min(max(math.ceil(x0 + (y - y0) * (x1 - x0) / (y1 - y0)), 0), width)
            changes[y, x >> 6] ^= np.uint64(1) << np.uint64(x & 63)
            count += 1
    return count


@kernel
def _from_changes(changes: Array, runs: Runs) -> int:
    n = 0
    for y in range(changes.shape[0]):
        for word in range(changes.shape[1]):
            left = changes[y, word]
            while left:
                less = left - np.uint64(1)  # sets the bits below the lowest, and clears that
                runs[n >> 1, 0], runs[n >> 1, 1 + (n & 1)] = y, 64 * word + bit_count(less & ~left)
                left, n = left & less, n + 1
    return n >> 1


def connect(runs: Runs) -> tuple[Array, int]:
    """The number, from 1, of each run's 8-connected component; and how many numbers there are, with 0."""
    labels = np.empty(len(runs), np.int32)
    return labels, _label(runs, np.arange(len(runs)), labels)


@kernel
def _label(runs: Runs, parent: Array, labels: Array) -> int:
    above, count = 0, 1
    for i in range(len(runs)):
        row, start, end = runs[i, 0], runs[i, 1], runs[i, 2]
        while runs[above, 0] < row - 1 or (runs[above, 0] == row - 1 and runs[above, 2] < start):
            above += 1
        other, root = above, i
        while runs[other, 0] == row - 1 and runs[other, 1] <= end:
            joined = other
            while parent[joined] != joined:
                parent[joined] = parent[parent[joined]]
                joined = parent[joined]
            parent[max(root, joined)] = root = min(root, joined)
            other += 1
    for i in range(len(runs)):  # a parent always comes before its child
        labels[i] = count if parent[i] == i else labels[parent[i]]
        count += parent[i] == i
    return count


@kernel
def paint(image: Array, runs: Runs, values: Array) -> None:
    """Give the pixels of each run its value."""
    for i in range(len(runs)):
        for x in range(np.uint64(runs[i, 1]), np.uint64(runs[i, 2])):
            image[runs[i, 0], x] = values[i]
