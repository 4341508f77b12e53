"""Gutters: the blank channels between columns, and between the pages of a spread."""

from dataclasses import replace

import numpy as np

from ...imaging import Array, kernel, stretches
from ..main_body import MainBody
from .phrases import Phrase

#: In line pitches: how far a gutter is followed up and down.
_GUTTER_REACH = 8.0


def is_gutter(boxes: Array, a: int, b: int, size: MainBody, space: float) -> bool:
    """Whether the blank between two phrases goes on through the lines above and below.

    A wide channel needs few lines beside it to be believed; a narrow one needs many, because
    word spaces line up by chance. `space` is the page's usual blank between phrases.
    """
    body, start, end = size.height, int(boxes[a, 1]), int(boxes[b, 0])
    # An initial that stands apart, as in verse, still belongs to its line.
    if end - start < (2.5 if boxes[a, 1] - boxes[a, 0] < 2.5 * body else 0.8) * body:
        return False
    stride = max(1, round(body / 5))
    both, edge = _lines_beside(boxes, start, end, stride, (boxes[a, 3] + boxes[b, 2]) / 2, body, size.pitch)
    if max(both.max(), edge.max()) < 2:
        return False

    def width(free: Array) -> int:
        starts, ends = stretches(free)
        return stride * int((ends - starts).max(initial=0))

    return bool(
        width(both >= 7) >= 0.6 * body
        or width(both >= 4) >= 1.3 * space
        or width(both >= 2) >= max(3 * body, 2.2 * space)
        # A marginal note has no neighbours, but the text beside it has a straight edge.
        or (end - start >= 1.5 * space and width(edge >= 4) >= body)
        or (end - start >= 4 * space and width(edge >= 2) >= 2 * body)
    )


@kernel
def _lines_beside(
    boxes: Array, start: int, end: int, stride: int, level: float, body: float, pitch: float
) -> tuple[Array, Array]:
    """For each column of a blank, as far up and down as it stays free: the number of lines that have
    writing on both its sides, and of those that begin or end level with one of the blank's own edges."""
    near = []
    for i in range(len(boxes)):
        left, right = boxes[i, 0], boxes[i, 1]
        offset = (boxes[i, 3 if left + right < start + end else 2] - level) / pitch
        if right > start - 3 * pitch and left < end + 3 * pitch and 0.5 < abs(offset) < _GUTTER_REACH:
            near.append((left, right, offset))
    counts = np.zeros((4, (end - start - 1) // stride + 1), np.int64)
    last = np.full((4, 2 * int(_GUTTER_REACH) + 1), -1)  # the column for which each line was last counted
    widest = 0.0
    for column, x in enumerate(range(start, end, stride)):
        up, down = -np.inf, np.inf
        for left, right, offset in near:
            if left <= x < right:
                up, down = (max(up, offset), down) if offset < 0 else (up, min(down, offset))
        widest = max(widest, down - up)
        for left, right, offset in near:
            if up + 0.5 < offset < down - 0.5:
                kinds = (right <= x, left > x, abs(left - end) < 1.5 * body, abs(right - start) < body)
                for kind in range(4):
                    if kinds[kind] and last[kind, round(offset)] != column:
                        last[kind, round(offset)] = column
                        counts[kind, column] += 1
    counts *= widest >= 3.5  # else there are fewer than two lines beside it
    return np.minimum(counts[0], counts[1]), np.maximum(counts[2], counts[3])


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
