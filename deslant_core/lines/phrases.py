"""Phrases: stretches of a ridge that really carry writing."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .._jit import kernel
from .._statistics import local_fit, runs, smoothed
from ..main_body import MainBody
from .ridges import Ridge

#: In main bodies: a longer blank ends a phrase. Shorter than any gutter between columns.
_GAP = 1.0
#: In main bodies: the reach of the smoothing along a line.
_SMOOTHING = 4.5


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
    left, right = min(p.left for p in phrases), max(p.right for p in phrases)
    x = np.linspace(left, right, max(2, round((right - left) / body) + 1))
    known = np.concatenate([np.arange(p.left, p.right) for p in phrases])
    order = np.argsort(known, kind="stable")
    y = np.interp(x, known[order], np.concatenate([p.y for p in phrases])[order])
    weight = np.full(len(x), 0.02)
    for phrase, (start, end) in zip(phrases, x.searchsorted([(p.left - 1, p.right + 1) for p in phrases]), strict=True):
        weight[start:end] = phrase.strength
    lengths = np.array([len(p.y) for p in phrases])
    slope, strength = lengths @ [(p.slope, p.strength) for p in phrases] / lengths.sum()
    y = slope * x + local_fit(y - slope * x, weight, _SMOOTHING, stiffness=60 / max(len(x), 15))
    return Phrase(left, np.interp(np.arange(left, right), x, y), float(slope), float(strength), np.zeros(0, int))


def find_phrases(ridges: list[Ridge], labels: Array, count: int, size: MainBody) -> list[Phrase]:
    """Cut ridges at their blanks, and drop those that only run through other lines' loops."""
    candidates = [phrase for ridge in ridges for phrase in _cut(ridge, labels, size.height)]
    candidates.sort(key=lambda phrase: -(phrase.strength**2) * min(len(phrase.y), 12 * size.height) ** 0.5)
    cell = max(1, round(size.height / 3))
    distance = np.full((labels.shape[1] // cell + 1, labels.shape[0] // cell + 1), np.inf, np.float32)
    claimed = np.zeros(count, bool)
    phrases = []
    for phrase in candidates:
        column = np.arange(phrase.left, phrase.right, cell) // cell
        row = np.clip(np.round(phrase.y[::cell] / cell).astype(int), 0, distance.shape[1] - 1)
        nearest = float(np.sort(distance[column, row])[len(row) // 2]) * cell
        if _is_ghost(phrase, nearest, float(claimed[phrase.components].mean()), size):
            if nearest > max(1.5 * size.height, 0.42 * size.pitch):  # perhaps a short word on a crowded line
                phrases.append(replace(phrase, doubtful=True))
            continue
        phrases.append(phrase)
        claimed[phrase.components] = True
        _mark(distance, column, row, round(size.pitch / cell))
    return phrases


@kernel
def _mark(distance: Array, columns: Array, rows: Array, reach: int) -> None:
    """Note how far each cell is from a phrase. Its flourishes reach a little past its ends."""
    for i in range(-3, len(columns) + 3):
        column, middle = columns[0] + i, rows[min(max(i, 0), len(rows) - 1)]
        if 0 <= column < len(distance):
            for row in range(max(middle - reach, 0), min(middle + reach + 1, distance.shape[1])):
                if 0 <= i < len(columns) or abs(row - middle) > 3:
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
    half = max(1, round(0.5 * body))
    rows = np.clip(np.round(y).astype(int)[:, None] + np.arange(-half, half + 1), 0, labels.shape[0] - 1)
    band = labels.ravel().take(rows * labels.shape[1] + x[:, None])
    starts, ends = runs(band.any(axis=1))
    if not len(starts):
        return []
    breaks = starts[1:] - ends[:-1] > _GAP * body
    strength, slope = np.interp(x, ridge.x, ridge.strength), np.interp(x, ridge.x, ridge.slope)
    phrases = []
    for start, end in zip(starts[np.r_[True, breaks]], ends[np.r_[breaks, True]], strict=True):
        part = band[start:end]
        if np.count_nonzero(part.any(axis=0)) >= 0.45 * body:  # else a dot, a dash or a scrap of a rule
            mean = float(slope[start:end].mean()), float(strength[start:end].mean())
            phrases.append(Phrase(left + int(start), y[start:end], *mean, part[part > 0]))
    return phrases
