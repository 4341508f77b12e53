"""Phrases: stretches of a ridge that really carry writing."""

from dataclasses import dataclass, replace

import numpy as np

from ...imaging import Array, kernel, local_fit, smoothed
from ..main_body import MainBody
from .components import Components
from .ridges import Ridge

#: In main bodies: a longer blank ends a phrase. Shorter than any gutter between columns.
_GAP = 1.0
#: In main bodies: the reach of the smoothing along a line.
_SMOOTHING = 4.5
_NO_COMPONENTS = np.zeros(0, np.int32)


@dataclass(frozen=True)
class Phrase:
    """The middle of the main body, with one value of `y` for each pixel column from `left` on."""

    left: int
    y: Array
    slope: float
    strength: float
    components: Array  # label of each ink pixel in the main body
    doubtful: bool = False  # may only prolong a line, not make one

    @property
    def right(self) -> int:
        """The column after the last."""
        return self.left + len(self.y)


def merged(phrases: list[Phrase], body: float) -> Phrase:
    """One smooth phrase through several, across the blanks between them."""
    facts = np.array([(p.left, len(p.y), p.slope, p.strength) for p in phrases])
    slope, strength = (facts[:, 1] @ facts[:, 2:] / facts[:, 1].sum()).tolist()
    left, right = min(p.left for p in phrases), max(p.right for p in phrases)
    count = max(2, round((right - left) / body) + 1)
    x = left + np.arange(count) * ((right - left) / (count - 1))
    y, weight = _sampled(np.concatenate([p.y for p in phrases]), facts, x)
    y = slope * x + local_fit(y - slope * x, weight, _SMOOTHING, 60 / max(count, 15))
    return Phrase(left, np.interp(np.arange(left, right), x, y), slope, strength, _NO_COMPONENTS)


@kernel
def _sampled(levels: Array, facts: Array, x: Array) -> tuple[Array, Array]:
    """The level and the weight at each x. Blanks are bridged by a straight line of little weight."""
    y, weight = np.empty(len(x)), np.full(len(x), 0.02)
    for i in range(len(x)):
        before, after, low, high, first = -np.inf, np.inf, 0.0, 0.0, 0
        for n in range(len(facts)):
            left, length = int(facts[n, 0]), int(facts[n, 1])
            column = min(max(int(x[i]), left), left + length - 1)
            if before <= column <= x[i]:
                before, low = column, levels[first + column - left]
            column = min(max(int(x[i]) + 1, left), left + length - 1)
            if x[i] < column < after:
                after, high = column, levels[first + column - left]
            if left - 1 <= x[i] < left + length + 1:
                weight[i] = facts[n, 3]
            first += length
        y[i] = low if after == np.inf else low + (high - low) * (x[i] - before) / (after - before)
    return y, weight


def find_phrases(ridges: list[Ridge], components: Components, size: MainBody) -> list[Phrase]:
    """Cut ridges at their blanks, and drop those that only run through other lines' loops."""
    labels = components.image
    candidates = [phrase for ridge in ridges for phrase in _cut(ridge, labels, size.height)]
    candidates.sort(key=lambda phrase: -(phrase.strength**2) * min(len(phrase.y), 12 * size.height) ** 0.5)
    cell = max(1, round(size.height / 3))
    distance = np.full((labels.shape[1] // cell + 1, labels.shape[0] // cell + 1), np.inf, np.float32)
    claimed = np.zeros(len(components.centres), bool)
    phrases = []
    for phrase in candidates:
        column = phrase.left // cell
        rows, apart = _cells(distance, column, phrase.y, cell)
        apart.sort()
        nearest, shared = float(apart[len(apart) // 2]) * cell, np.count_nonzero(claimed[phrase.components])
        if _is_ghost(phrase, nearest, shared / len(phrase.components), size):
            if nearest > max(1.5 * size.height, 0.42 * size.pitch):  # perhaps a short word on a crowded line
                phrases.append(replace(phrase, doubtful=True))
            continue
        phrases.append(phrase)
        claimed[phrase.components] = True
        _mark(distance, column, rows, round(size.pitch / cell))
    return phrases


@kernel
def _cells(distance: Array, column: int, y: Array, cell: int) -> tuple[Array, Array]:
    """The row of each cell that a phrase runs through from `column` on, and the distance noted there."""
    rows = np.empty((len(y) - 1) // cell + 1, np.int64)
    apart = np.empty(len(rows))
    for i in range(len(rows)):
        rows[i] = min(max(round(y[i * cell] / cell), 0), distance.shape[1] - 1)
        apart[i] = distance[column + i, rows[i]]
    return rows, apart


@kernel
def _mark(distance: Array, first: int, rows: Array, reach: int) -> None:
    """Note how far each cell is from a phrase. Its flourishes reach a little past its ends."""
    for i in range(-3, len(rows) + 3):
        column, middle = first + i, rows[min(max(i, 0), len(rows) - 1)]
        if 0 <= column < len(distance):
            for row in range(max(middle - reach, 0), min(middle + reach + 1, distance.shape[1])):
                if 0 <= i < len(rows) or abs(row - middle) > 3:
                    distance[column, row] = min(distance[column, row], abs(row - middle))


def _is_ghost(phrase: Phrase, nearest: float, shared: float, size: MainBody) -> bool:
    """`nearest` is the distance to a stronger phrase; `shared`, the ink that hangs on such ones."""
    length = len(phrase.y) / size.height
    if nearest < max(1.2 * size.height, 0.3 * size.pitch):
        return True
    if nearest < 0.68 * size.pitch:  # between two lines: only a clear insertion counts
        return length < 3.5 or phrase.strength < 0.5 + (0.45 if nearest < 0.5 * size.pitch else 0.15) * shared
    return shared > 0.8 and phrase.strength < 0.45 and length < 6


def _cut(ridge: Ridge, labels: Array, body: float) -> list[Phrase]:
    left = max(0, int(ridge.x[0] - body))
    x = np.arange(left, min(labels.shape[1], int(ridge.x[-1] + body) + 1))
    y = np.interp(x, ridge.x, smoothed(ridge.y, 1.0))
    found, spans = _inked_spans(labels, left, y, max(1, round(0.5 * body)), _GAP * body)
    strength, slope = (np.interp(x, ridge.x, values).cumsum() for values in (ridge.strength, ridge.slope))

    def mean(total: Array, start: int, end: int) -> float:
        return float(total[end - 1] - (total[start - 1] if start else 0)) / (end - start)

    return [
        Phrase(left + start, y[start:end], mean(slope, start, end), mean(strength, start, end), found[first:last])
        for start, end, first, last, rows in spans.tolist()
        if rows >= 0.45 * body  # else a dot, a dash or a scrap of a rule
    ]


@kernel
def _inked_spans(labels: Array, left: int, y: Array, half: int, gap: float) -> tuple[Array, Array]:
    """The label of each ink pixel within `half` of the curve, and the spans between blanks wider than `gap`.

    A span is its first and last column, the same in the labels, and the number of rows that hold its ink.
    """
    found, spans = np.empty(len(y) * (2 * half + 1), np.int32), np.zeros((len(y), 5), np.int64)
    last_span = np.full(2 * half + 1, -1)  # that had ink on each row
    count, span, end = 0, -1, -int(gap) - 1
    for i in range(len(y)):
        top = round(y[i]) - half
        for k in range(2 * half + 1):
            label = labels[np.uint64(min(max(top + k, 0), len(labels) - 1)), np.uint64(left + i)]
            if label:
                if i - end > gap:
                    span += 1
                    spans[span, 0], spans[span, 2] = i, count
                found[count] = label
                count += 1
                end = i + 1
                spans[span, 1], spans[span, 3] = end, count
                spans[span, 4] += 0 if last_span[k] == span else 1
                last_span[k] = span
    return found, spans[: span + 1]
