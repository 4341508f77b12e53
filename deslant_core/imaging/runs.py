"""Ink as horizontal runs. A page has some fifty times fewer of them than pixels."""

from typing import TypeAlias

import numpy as np

from .arrays import Array
from .jit import kernel

#: Shape (n, 3), in reading order: the row, the first column, and the column after the last.
Runs: TypeAlias = Array
#: The 64 powers of two leave different remainders by 67. This names the bit by its remainder.
_BIT = np.zeros(67, np.int64)
_BIT[[2**bit % 67 for bit in range(64)]] = range(64)


def runs_of(image: Array, level: int = 1) -> Runs:
    """The runs of pixels that reach `level`."""
    height, width = image.shape
    bits = np.zeros((height, width // 64 + 1), "<u8")  # a spare bit ends each row's last run
    bits.view(np.uint8)[:, : -(-width // 8)] = np.packbits(
        image >= level if level > 1 else image, axis=1, bitorder="little"
    )
    flat = bits.ravel()
    carried = flat[:-1] >> 63
    flat ^= flat << 1  # now each bit says whether its pixel differs from the one before
    flat[1:] ^= carried
    runs = np.empty((int(np.bitwise_count(flat).sum()) // 2, 3), np.int64)
    _from_changes(bits, runs)
    return runs


@kernel
def _from_changes(changes: Array, runs: Runs) -> None:
    n = 0
    for y in range(changes.shape[0]):
        for word in range(changes.shape[1]):
            left = changes[y, word]
            while left:
                rest = left & (left - np.uint64(1))
                runs[n >> 1, 0], runs[n >> 1, 1 + (n & 1)] = y, 64 * word + _BIT[(left ^ rest) % np.uint64(67)]
                left, n = rest, n + 1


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
