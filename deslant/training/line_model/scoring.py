"""How many ground-truth lines a model finds, and puts in the right zone."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from deslant_core.imaging import Array, Points, along
from deslant_core.line_model import LineNetwork, find_lines
from deslant_core.zones import FOUND

from .pages import LabelledPage

#: Two baselines match when this share of each lies near the other; near is in sizes of the writing.
_COVERED, _NEAR = 0.75, 0.3
_SAMPLES = 40


def scores_of(network: LineNetwork, pages: Sequence[LabelledPage]) -> dict[str, float]:
    """F of the `lines`, and of each zone among the lines that were found.

    That is the harmonic mean of the share of true ones that are found, and of found ones that are true.
    """
    hits, totals = Counter[str](), Counter[str]()
    for page in pages:
        found = find_lines(page.image, network).lines
        matches = matches_of([line.baseline for line in page.lines], [n.baseline for n in found], _NEAR * page.size)
        hits["lines"] += int(np.sum(matches >= 0))
        totals["lines"] += len(page.lines) + len(found)
        for line, true in ((line, page.lines[at].zone) for line, at in zip(found, matches, strict=True) if at >= 0):
            if true in FOUND:
                hits[line.zone] += line.zone == true
                totals.update([true, line.zone])
    return {name: 2 * hits[name] / max(totals[name], 1) for name in ("lines", *FOUND) if name in totals}


def matched(truth: Sequence[Points], found: Sequence[Points], near: float) -> Array:
    """For each found baseline, whether it matches a true one."""
    return matches_of(truth, found, near) >= 0


def matches_of(truth: Sequence[Points], found: Sequence[Points], near: float) -> Array:
    """For each found baseline, the place of a true one that it matches and no earlier one took; or -1."""
    boxes = np.array([(line.min(axis=0) - near, line.max(axis=0) + near) for line in truth]).reshape(-1, 2, 2)
    free, result = np.ones(len(truth), bool), np.full(len(found), -1)
    for j, line in enumerate(found):
        for i in np.flatnonzero(
            free & ((line.max(axis=0) > boxes[:, 0]) & (line.min(axis=0) < boxes[:, 1])).all(axis=1)
        ):
            if _lies_on(line, truth[int(i)], near) and _lies_on(truth[int(i)], line, near):
                free[i], result[j] = False, i
                break
    return result


def _lies_on(line: Points, other: Points, near: float) -> bool:
    offsets, steps = along(line, _SAMPLES)[:, None] - other[:-1], np.diff(other, axis=0)
    share = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-9), 0, 1)
    distances = np.linalg.norm(offsets - share[..., None] * steps, axis=2).min(axis=1)
    return bool(np.mean(distances < near) >= _COVERED)
