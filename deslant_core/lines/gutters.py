"""Gutters: the blank channels between columns, and between the pages of a spread."""

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .._statistics import runs
from ..main_body import MainBody
from .phrases import Phrase

#: In line pitches: how far a gutter is followed up and down.
_GUTTER_REACH = 8.0


def is_gutter(boxes: Array, a: int, b: int, size: MainBody, space: float) -> bool:
    """Whether the blank between two phrases goes on through the lines above and below.

    A wide channel needs few lines beside it to be believed; a narrow one needs many, because
    word spaces line up by chance. `space` is the page's usual blank between phrases.
    """
    body, pitch = size.height, size.pitch
    left, right, first, last = boxes.T
    start, end = int(right[a]), int(left[b])
    if end - start < 0.8 * body:
        return False
    level = (last[a] + first[b]) / 2
    offset = (np.where(left + right < start + end, last, first) - level) / pitch
    near = (right > start - 3 * pitch) & (left < end + 3 * pitch) & (np.abs(offset) < _GUTTER_REACH)
    near &= np.abs(offset) > 0.5
    stride = max(1, round(body / 5))
    x = np.arange(start, end, stride)
    covers = (left[near, None] <= x) & (x < right[near, None])
    left, right, offset = left[near], right[near], offset[near]
    # For each column of the blank: how far up and down it stays free.
    up = np.where(covers & (offset < 0)[:, None], offset[:, None], -np.inf).max(axis=0, initial=-np.inf)
    down = np.where(covers & (offset > 0)[:, None], offset[:, None], np.inf).min(axis=0, initial=np.inf)
    if (down - up).max() < 3.5:  # fewer than two lines beside it
        return False
    beside = (offset[:, None] > up + 0.5) & (offset[:, None] < down - 0.5)
    row = np.round(offset).astype(int)[:, None] == np.arange(-int(_GUTTER_REACH), int(_GUTTER_REACH) + 1)

    def lines(which: Array) -> Array:
        return (row.T @ (beside & which)).sum(axis=0)

    def width(free: Array) -> int:
        starts, ends = runs(free)
        return stride * int((ends - starts).max(initial=0))

    both = np.minimum(lines(right[:, None] <= x), lines(left[:, None] > x))
    # A marginal note has no neighbours, but the text beside it has a straight edge.
    edge = np.maximum(lines(np.abs(left - end)[:, None] < 1.5 * body), lines(np.abs(right - start)[:, None] < body))
    # An initial that stands apart, as in verse, still belongs to its line.
    if boxes[a, 1] - boxes[a, 0] < 2.5 * body and end - start < 2.5 * body:
        return False
    return bool(
        width(both >= 7) >= 0.6 * body
        or width(both >= 4) >= 1.3 * space
        or width(both >= 2) >= max(3 * body, 2.2 * space)
        or (end - start >= 1.5 * space and width(edge >= 4) >= body)
        or (end - start >= 4 * space and width(edge >= 2) >= 2 * body)
    )


def sever(lines: list[list[Phrase]], size: MainBody) -> list[list[Phrase]]:
    """Cut a line that runs on into the next column, where the lines above and below all break.

    A heading is spared, since it does not fill both columns with text on both sides of it.
    """
    body = size.height
    left, right, y = np.array([(n[0].left, max(p.right for p in n), n[len(n) // 2].y.mean()) for n in lines]).T
    result = []
    for i, line in enumerate(lines):
        near = np.abs(y - y[i]) < 5.5 * size.pitch
        second = near & (left > left[i] + 10 * body) & (left < right[i] - 10 * body)
        cut = int(np.quantile(left[second], 0.3) - 0.5 * body) if np.count_nonzero(second) >= 5 else None
        if cut is not None:
            first = near & (right < cut + body) & (np.abs(left - left[i]) < 4 * body)
            second &= np.abs(left - cut) < 2.5 * body
            enclosed = all(np.count_nonzero(c & side) >= 2 for c in (first, second) for side in (y < y[i], y > y[i]))
            if enclosed and right[i] > np.median(right[second]) - 8 * body:
                result += [
                    [replace(p, y=p.y[: cut - p.left]) for p in line if p.left < cut],
                    [replace(p, left=max(p.left, cut), y=p.y[max(cut - p.left, 0) :]) for p in line if p.right > cut],
                ]
                continue
        result.append(line)
    return result
