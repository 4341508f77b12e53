"""The connected pieces of a page's ink."""

from dataclasses import dataclass

import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, Points, Runs, connect, runs_of


@dataclass(frozen=True)
class Components:
    """Numbered from 1; 0 is paper."""

    runs: Runs
    labels: Array  # of each run
    inked: Array  # whether a pixel belongs to any
    centres: Points  # of each number


def find_components(ink: Ink) -> Components:
    """Pixels belong together if they touch, at a corner too."""
    inked = ink >= INK_LEVEL
    runs = runs_of(inked)
    labels, count = connect(runs)
    rows, starts, ends = runs.T
    area, x, y = (np.bincount(labels, (ends - starts) * value, count) for value in (1, (starts + ends - 1) / 2, rows))
    return Components(runs, labels, inked, np.c_[x, y] / np.maximum(area, 1)[:, None])
