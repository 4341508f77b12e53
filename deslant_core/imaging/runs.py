"""Ink as horizontal runs. A page has some fifty times fewer of them than pixels."""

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
    x, y = outline.T
    rows, before = np.ceil(y.clip(0, height)).astype(np.int64), np.arange(-1, len(outline) - 1)
    counts = np.abs(rows - rows[before])  # of the rows that the edge to each corner crosses
    end = np.arange(len(outline)).repeat(counts)
    row = np.arange(len(end)) + (np.minimum(rows, rows[before]) - counts.cumsum() + counts)[end]
    crossings = x[end - 1] + (row - y[end - 1]) * (x[end] - x[end - 1]) / (y[end] - y[end - 1])
    runs = _between(np.sort(row * (width + 1) + np.ceil(crossings).clip(0, width).astype(np.int64)), width)
    return runs[runs[:, 2] > runs[:, 1]]


def _between(changes: Array, width: int) -> Runs:
    """From the flat indices at which runs begin and end, in rows of one more than the width."""
    runs = np.empty((len(changes) // 2, 3), np.int64)
    runs[:, 0], runs[:, 1] = np.divmod(changes[::2], width + 1)
    runs[:, 2] = runs[:, 1] + changes[1::2] - changes[::2]
    return runs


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
