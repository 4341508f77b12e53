"""How many ground-truth lines a model finds."""

from collections.abc import Sequence

import numpy as np

from deslant_core.imaging import Array, Points
from deslant_core.line_model import LineNetwork, find_lines

from .pages import LabelledPage, along

#: Two baselines match when this share of each lies near the other; near is in sizes of the writing.
_COVERED, _NEAR = 0.75, 0.3
_SAMPLES = 40


def line_f(network: LineNetwork, pages: Sequence[LabelledPage]) -> float:
    """The harmonic mean of the share of ground-truth lines that are found, and of found lines that are true."""
    hits = total = 0
    for page in pages:
        found = [line.baseline for line in find_lines(page.image, network).lines]
        hits += int(matched([line.baseline for line in page.lines], found, _NEAR * page.size).sum())
        total += len(page.lines) + len(found)
    return 2 * hits / max(total, 1)


def matched(truth: Sequence[Points], found: Sequence[Points], near: float) -> Array:
    """For each found baseline, whether it matches a true one that no earlier one took."""
    boxes = np.array([(line.min(axis=0) - near, line.max(axis=0) + near) for line in truth]).reshape(-1, 2, 2)
    free, result = np.ones(len(truth), bool), np.zeros(len(found), bool)
    for j, line in enumerate(found):
        for i in np.flatnonzero(
            free & ((line.max(axis=0) > boxes[:, 0]) & (line.min(axis=0) < boxes[:, 1])).all(axis=1)
        ):
            if _lies_on(line, truth[int(i)], near) and _lies_on(truth[int(i)], line, near):
                free[i], result[j] = False, True
                break
    return result


def _lies_on(line: Points, other: Points, near: float) -> bool:
    offsets, steps = along(line, _SAMPLES)[:, None] - other[:-1], np.diff(other, axis=0)
    share = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-9), 0, 1)
    distances = np.linalg.norm(offsets - share[..., None] * steps, axis=2).min(axis=1)
    return bool(np.mean(distances < near) >= _COVERED)
