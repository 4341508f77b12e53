"""Ink as horizontal runs. A page has some fifty times fewer of them than pixels."""

import math
from typing import TypeAlias

import numpy as np

from .arrays import Array, Points
from .jit import kernel

#: Shape (n, 3), in reading order: the row, the first column, and the column after the last.
Runs: TypeAlias = Array


def runs_of(image: Array, level: int = 1) -> Runs:
    """The runs of pixels that reach `level`."""
    inked = np.zeros((len(image), image.shape[1] + 2), bool)
    np.greater_equal(image, level, out=inked[:, 1:-1])
    return _between(np.flatnonzero(inked[:, 1:] != inked[:, :-1]), image.shape[1])


def runs_within(outline: Points, height: int, width: int) -> Runs:
    """The runs of an image's pixels whose centres lie inside the outline."""
    if not np.isfinite(outline).all():  # a place that is no number would leave a run without an end
        return np.zeros((0, 3), np.int64)
    changes = np.zeros((height, width + 1), bool)
    _mark_crossings(outline, changes)
    return _between(np.flatnonzero(changes), width)


def _between(changes: Array, width: int) -> Runs:
    """From the flat indices at which runs begin and end, in rows of one more than the width."""
    runs = np.empty((len(changes) // 2, 3), np.int64)
    runs[:, 0], runs[:, 1] = np.divmod(changes[::2], width + 1)
    runs[:, 2] = runs[:, 1] + changes[1::2] - changes[::2]
    return runs


@kernel
def _mark_crossings(outline: Points, changes: Array) -> None:
    """Flip the flag of the first pixel after each place where the outline crosses a row."""
    for i in range(len(outline)):
        x0, y0, x1, y1 = outline[i - 1, 0], outline[i - 1, 1], outline[i, 0], outline[i, 1]
        top, bottom = min(max(min(y0, y1), 0), len(changes)), min(max(max(y0, y1), 0), len(changes))
        for y in range(math.ceil(top), math.ceil(bottom)):
            x = min(max(math.ceil(x0 + (y - y0) * (x1 - x0) / (y1 - y0)), 0), changes.shape[1] - 1)
            changes[y, x] = not changes[y, x]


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
