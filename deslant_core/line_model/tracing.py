"""From the network's maps to baselines."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Array, Points, local_fit, paired
from .network import Maps
from .signals import COARSE, FINE, LOG_SIZE, SIZE

#: The size of writing in pixels of the fine maps, in which all lengths here are measured.
_SIZE = SIZE / FINE
#: Probabilities from which a ridge is a piece of baseline, and from which a line may end on it.
_ON_RIDGE, _MAY_END = 0.25, 0.25
#: In sizes: how far apart two pieces of one line may lie, along it and across it.
_WIDEST_GAP, _HIGHEST_STEP = 2.0, 0.28
#: Two pieces stay apart from this probability of an end between them, which each size of gap
#: that has no baseline lowers by the second.
_ENDS, _PER_GAP = 0.5, 0.25
#: In sizes: anything shorter is less than a figure.
_SHORTEST = 0.25
#: The mean probability that a long line needs, and how much more one of no length would need.
_LEAST_MEAN, _MORE_IF_SHORT = 0.4, 0.2


@dataclass(frozen=True)
class Trace:
    """A baseline in pixels of the fine maps, from left to right. `size` is a multiple of `SIZE`."""

    points: Points
    size: float
    confidence: float


def trace_baselines(maps: Maps) -> list[Trace]:
    """Follow the ridges of the baseline map, and join them except where a line ends."""
    baseline, ends = (1 / (1 + cv2.exp(-np.maximum(logits, -30))) for logits in maps.lines)
    ends = cv2.dilate(ends, np.ones((3, 1), np.uint8))
    pieces = _pieces(baseline, ends)
    traces = (_trace(chain, baseline, ends, maps.writing[LOG_SIZE]) for chain in _chains(pieces, baseline, ends))
    return [trace for trace in traces if trace]


def _pieces(baseline: Array, ends: Array) -> list[Points]:
    """Unbroken ridges, with a point in every column, cut wherever a line may end."""
    soft = cv2.GaussianBlur(baseline, (5, 3), 1.2, sigmaY=0.6)
    crest = (soft > _ON_RIDGE) & (soft >= cv2.dilate(soft, np.ones((5, 1), np.uint8)))
    crest &= (ends < _MAY_END) | (ends < cv2.dilate(ends, np.ones((1, 5), np.uint8)))
    labels = cv2.connectedComponents(crest.view(np.uint8))[1]
    y, x = np.divmod(np.flatnonzero(crest), crest.shape[1])
    if not len(x):
        return []
    above, at, below = (soft[np.clip(y + step, 0, len(soft) - 1), x] for step in (-1, 0, 1))
    exact = y + np.clip(0.5 * (below - above) / np.maximum(2 * at - above - below, 1e-6), -0.5, 0.5)
    # Where a ridge forks, each column keeps its stronger branch.
    key = labels[y, x].astype(np.int64) * crest.shape[1] + x
    order = np.lexsort((-at, key))
    order = order[np.r_[True, np.diff(key[order]) > 0]]
    points = paired(x[order], exact[order])
    breaks = (np.diff(labels[y[order], x[order]]) != 0) | (np.abs(np.diff(points[:, 1])) > 2)
    return [piece for piece in np.split(points, np.flatnonzero(breaks) + 1) if len(piece) >= 2]


def _chains(pieces: list[Points], baseline: Array, ends: Array) -> list[Points]:
    """Join each piece to the one that best continues it."""
    if not pieces:
        return []
    first, last = (np.array([piece[end] for piece in pieces]) for end in (0, -1))
    reach = round(3 * _SIZE)
    rise_in = np.array([_slope(piece[:reach]) for piece in pieces])
    rise_out = np.array([_slope(piece[-reach:]) for piece in pieces])
    by_start = np.argsort(first[:, 0], kind="stable")
    bounds = first[by_start, 0].searchsorted(last[:, :1] + (-0.5 * _SIZE, _WIDEST_GAP * _SIZE))
    links = []
    for i, (low, high) in enumerate(bounds):
        others = by_start[low:high]
        gap, drop = (first[others] - last[i]).T
        step = np.abs(drop - gap * (rise_out[i] + rise_in[others]) / 2)
        fits = (step < _HIGHEST_STEP * _SIZE) & (first[others, 0] > first[i, 0]) & (last[others, 0] > last[i, 0])
        for j, along, across in zip(others[fits].tolist(), gap[fits], step[fits], strict=True):
            if _continues(last[i], first[j], baseline, ends):
                links.append((abs(along) + 4 * across, i, j))
    following: dict[int, int] = {}
    followed: set[int] = set()
    for _, i, j in sorted(links):
        if i not in following and j not in followed:
            following[i] = j
            followed.add(j)
    chains = []
    for i in sorted(set(range(len(pieces))) - followed):
        parts = [pieces[i]]
        while (i := following.get(i, -1)) >= 0:
            parts.append(pieces[i][pieces[i][:, 0] > parts[-1][-1, 0]])
        chains.append(np.concatenate(parts))
    return chains


def _slope(points: Points) -> float:
    """Of a piece's end; a short one counts as nearly level."""
    return float((points[-1, 1] - points[0, 1]) / (len(points) + _SIZE))


def _continues(a: Points, b: Points, baseline: Array, ends: Array) -> bool:
    x = np.arange(max(min(a[0], b[0]) - 2, 0), min(max(a[0], b[0]) + 3, baseline.shape[1])).astype(int)
    y = _rows(np.interp(x, (min(a[0], b[0] - 1), b[0]), (a[1], b[1])), baseline)
    blank = np.maximum(1 - baseline[y, x] / _ON_RIDGE, 0).sum() / _SIZE
    return bool(ends[y, x].max() + _PER_GAP * blank < _ENDS)


def _rows(y: Array, image: Array) -> Array:
    return np.minimum(np.maximum(y + 0.5, 0), len(image) - 1).astype(int)


def _trace(chain: Points, baseline: Array, ends: Array, log_size: Array) -> Trace | None:
    x = np.arange(int(chain[0, 0]), int(chain[-1, 0]) + 1)
    if len(x) < _SHORTEST * _SIZE:
        return None
    y = np.interp(x, *chain.T)
    rows = _rows(y, baseline)
    # The ridge runs on a little past the mark of the line's end.
    strength, marks, rim = baseline[rows, x], ends[rows, x], min(len(x) // 3, round(0.4 * _SIZE))
    start = int(marks[: rim + 1].argmax()) if marks[: rim + 1].max() > _MAY_END else 0
    stop = len(x) - (int(marks[: -rim - 2 : -1].argmax()) if marks[-rim - 1 :].max() > _MAY_END else 0)
    x, y, strength = x[start:stop], y[start:stop], strength[start:stop]
    mean = float(strength.mean())
    if len(x) < 2 or mean < _LEAST_MEAN + _MORE_IF_SHORT * np.exp(-len(x) / (2 * _SIZE)):
        return None
    y = local_fit(y, strength.astype(np.float64) ** 2, 0.9 * _SIZE, 0.1 * _SIZE**2)
    inside = _rows((y - 0.25 * _SIZE + 0.5) * FINE / COARSE - 0.5, log_size), x * FINE // COARSE
    kept = np.linspace(0, len(x) - 1, max(2, round(2 * len(x) / _SIZE))).round().astype(int)
    return Trace(paired(x[kept], y[kept]), float(np.exp(log_size[inside].mean())), mean)
