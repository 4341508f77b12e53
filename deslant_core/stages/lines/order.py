"""Columns and reading order."""

import numpy as np

from ...imaging import Array, Points


def reading_order(baselines: list[Points], pitch: float) -> list[list[int]]:
    """Indices of the lines, grouped into regions: each column whole, from left to right.

    The page is cut again and again. A clear vertical channel separates columns. Without one, the
    lines that span the most (headings) or the tallest blank divide the page into bands.
    """
    if not baselines:
        return []
    boxes = np.array([(line[0, 0], line[-1, 0], line[:, 1].mean()) for line in baselines])
    regions: list[list[int]] = []
    waiting = [np.arange(len(boxes))]
    while waiting:
        group = waiting.pop()
        parts = _columns(boxes, group, pitch) or _bands(boxes, group, pitch)
        if parts:
            waiting += parts[::-1]
        else:
            regions.append(_top_down(boxes, group, pitch))
    return regions


def _columns(boxes: Array, group: Array, pitch: float) -> list[Array]:
    group = group[np.argsort(boxes[group, 0], kind="stable")]
    for cut in np.flatnonzero(boxes[group[1:], 0] > np.maximum.accumulate(boxes[group[:-1], 1])) + 1:
        a, b = boxes[group[:cut], 2], boxes[group[cut:], 2]
        if min(a.max(), b.max()) - max(a.min(), b.min()) > -0.5 * pitch:  # side by side, not just offset
            return [group[:cut], group[cut:]]
    return []


def _bands(boxes: Array, group: Array, pitch: float) -> list[Array]:
    """Split off the tallest run of lines that does fall into columns, or else at a wide blank."""
    group = group[np.argsort(boxes[group, 2], kind="stable")]
    left, right, y = boxes[group].T
    best = (0, 0, 0)
    for x in np.unique(left)[1:] - 0.5:
        crossing = np.r_[-1, np.flatnonzero((left < x) & (right > x)), len(group)]
        before = np.r_[0, np.cumsum(right <= x)]
        start, end = crossing[:-1] + 1, crossing[1:]
        on_left = before[end] - before[start]
        pairs = np.minimum(on_left, end - start - on_left)
        best = max(best, (int(pairs.max()), int(start[pairs.argmax()]), int(end[pairs.argmax()])))
    if best[0] >= 3 and best[2] - best[1] < len(group):
        return [part for part in np.split(group, best[1:]) if len(part)]
    blanks = np.flatnonzero(np.diff(y) > 2.5 * pitch) + 1
    return np.split(group, blanks) if len(blanks) else []


def _top_down(boxes: Array, group: Array, pitch: float) -> list[int]:
    group = group[np.argsort(boxes[group, 2], kind="stable")]
    row = np.r_[0, np.cumsum(np.diff(boxes[group, 2]) > 0.25 * pitch)]
    return group[np.lexsort((boxes[group, 0], row))].tolist()
