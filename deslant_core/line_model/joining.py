"""Which ridges are parts of one line."""

import cv2
import numpy as np

from ..imaging import Array, Points
from .classifiers import Features, probability
from .ridges import FINE_SIZE, MAY_END, ON_RIDGE, Ridges, means
from .signals import LOG_SIZE

#: In sizes: how far apart two pieces of one line may lie, along it and across it.
_WIDEST_GAP, _HIGHEST_STEP = 2.5, 0.35
#: In sizes: how far above and below a gap its neighbours are asked whether they end there too.
_NEIGHBOURS = (0.5, 3.5)
#: A join's doubt counts by the ratio of its pieces' lengths to this power, since a scrap at an end changes little.
_SCRAP_POWER = 0.3
#: Samples along a gap.
_SAMPLES = np.linspace(0, 1, 24)
#: In sizes: how much of the writing on each side of a gap is compared, and how far from it bare paper is sought.
_COMPARED, _BESIDE = 2.5, 1.0
#: Paper is bare under this share of the darkness of the strokes beside it.
_BARE = 0.3
#: In sizes: how closely lines that begin or end together do so, and the height over which that is felt.
_IN_LINE, _COLUMN = 0.3, 5.0


def join_pieces(ridges: Ridges) -> list[tuple[Points, float]]:
    """The lines, each with its doubt: the sum of the chances that a join or a cut on it is wrong."""
    pieces, (pairs, features) = ridges.pieces, possible_joins(ridges)
    chances = probability("join", features)
    following: dict[int, int] = {}
    followed: set[int] = set()
    doubt, order = [0.0] * len(pieces), np.argsort(-chances, kind="stable")
    for (i, j), chance in zip(pairs[order].tolist(), chances[order].tolist(), strict=True):
        if i not in following and j not in followed:
            shorter, longer = sorted((len(pieces[i]), len(pieces[j])))
            own = min(chance, 1 - chance) * (shorter / longer) ** _SCRAP_POWER
            doubt[i], doubt[j] = doubt[i] + own, doubt[j] + own
            if chance > 0.5:
                following[i] = j
                followed.add(j)
    chains = []
    for i in sorted(set(range(len(pieces))) - followed):
        parts, total = [pieces[i]], doubt[i]
        while (i := following.get(i, -1)) >= 0:
            parts.append(pieces[i][pieces[i][:, 0] > parts[-1][-1, 0]])
            total += doubt[i]
        chains.append((np.concatenate(parts), total))
    return chains


def possible_joins(ridges: Ridges) -> tuple[Array, Features]:
    """Pairs of pieces, the left one first, and what speaks for and against joining each."""
    pieces, reach = ridges.pieces, round(3 * FINE_SIZE)
    counts, points = np.array([len(piece) for piece in pieces], int), np.concatenate([np.zeros((0, 2)), *pieces])
    tails = counts.cumsum() - 1
    first, last = points[heads := tails + 1 - counts], points[tails]
    by_start = np.argsort(first[:, 0], kind="stable")
    bounds = first[by_start, 0].searchsorted(last[:, :1] + (-0.5 * FINE_SIZE, _WIDEST_GAP * FINE_SIZE))
    near = [
        others[np.abs(first[others, 1] - y) < FINE_SIZE]
        for y, others in zip(last[:, 1], (by_start[low:high] for low, high in bounds), strict=True)
    ]
    i = np.arange(len(pieces)).repeat([len(others) for others in near])
    j = np.concatenate([np.zeros(0, int), *near])
    inwards = np.minimum(counts, reach) - 1
    rises = points[heads + inwards, 1] - first[:, 1], last[:, 1] - points[tails - inwards, 1]
    rise_in, rise_out = rises / (inwards + 1 + FINE_SIZE)  # a short piece counts as nearly level
    gap, drop = (first[j] - last[i]).T
    step = np.abs(drop - gap * (rise_out[i] + rise_in[j]) / 2) / FINE_SIZE
    fits = (step < _HIGHEST_STEP) & (first[j, 0] > first[i, 0]) & (last[j, 0] > last[i, 0])
    i, j, gap, step = i[fits], j[fits], gap[fits] / FINE_SIZE, step[fits]

    path = (last[i] - (2, 0))[:, None] + _SAMPLES[:, None] * (first[j] - last[i] + (4, 0))[:, None]
    x, y = np.clip(path[..., 0] + 0.5, 0, ridges.baseline.shape[1] - 1).astype(int), ridges.rows(path[..., 1])
    strength, ends = ridges.baseline[y, x], ridges.ends[y, x].max(axis=1)
    lengths = np.log(counts / FINE_SIZE + 0.2)
    usual = means(ridges.baseline[ridges.rows(points[:, 1]), points[:, 0].astype(int)], counts)
    clear = usual > 2 * ON_RIDGE
    (size_in, ink_in), (size_out, ink_out) = (_at_end(ridges, points, counts, way) for way in (1, -1))
    around = _widest_blank(ridges, last[i], first[j], np.minimum(ink_out[i], ink_in[j]))
    middle = len(_SAMPLES) // 2
    column_ends, column_lines = _neighbours(ridges, x[:, middle], y[:, middle])
    return np.c_[i, j], {
        "end": np.maximum(ends, MAY_END),
        "end_squared": ends**2,
        "weakest": strength.min(axis=1),
        "blank": np.maximum(1 - strength / ON_RIDGE, 0).mean(axis=1) * np.maximum(gap, 0),
        "gap": np.log(np.maximum(gap, 0) + 0.2),
        "step": step,
        "shorter": np.minimum(lengths[i], lengths[j]),
        "longer": np.maximum(lengths[i], lengths[j]),
        "fainter": np.minimum(usual[i], usual[j]),
        "neighbours_end": column_ends,
        "neighbours_pass": column_lines,
        "page_length": np.full(len(i), lengths[clear].mean() if clear.any() else 0.0),
        "size_step": np.abs(size_out[i] - size_in[j]),
        "size": (size_out[i] + size_in[j]) / 2,
        "ink_step": np.abs(np.log(ink_out[i] / ink_in[j])),
        "bare": np.log(around / FINE_SIZE + 0.1),
        "begin_together": _together(ridges, first, usual)[j],
        "end_together": _together(ridges, last, usual)[i],
    }


def _at_end(ridges: Ridges, points: Points, counts: Array, way: int) -> tuple[Array, Array]:
    """The log size and the darkness of the writing at each piece's start, or with `way` -1 at its end."""
    origins = np.cumsum(counts) - (counts if way > 0 else 1)
    steps = np.minimum(counts - 1, _COMPARED * FINE_SIZE)[:, None] * _SAMPLES
    x, y = points[origins[:, None] + way * steps.astype(int)].transpose(2, 0, 1)
    ink = np.sort(ridges.ink(x.astype(int), y))[:, -len(_SAMPLES) // 6]
    return ridges.writing(x.astype(int), y)[LOG_SIZE].mean(axis=1), ink + 3


def _widest_blank(ridges: Ridges, left: Points, right: Points, ink: Array) -> Array:
    """The widest bare paper in or beside each gap. The network draws a baseline through a narrow gutter too."""
    offsets = np.arange(-round((_BESIDE + _WIDEST_GAP / 2) * FINE_SIZE), (_BESIDE + _WIDEST_GAP / 2) * FINE_SIZE)
    middle, half = (left + right) / 2, np.maximum(right - left, 1)[:, :1] / 2
    x = np.clip(middle[:, :1] + offsets, 0, ridges.baseline.shape[1] - 1).astype(int)
    y = middle[:, 1:] + (right - left)[:, 1:] / 2 * np.clip(offsets / half, -1, 1)
    bare = (ridges.ink(x, y) < _BARE * ink[:, None]) & (np.abs(offsets) < half + _BESIDE * FINE_SIZE)
    return (offsets - np.maximum.accumulate(np.where(bare, offsets[0], offsets), axis=1)).max(axis=1)


def _together(ridges: Ridges, ends: Points, strength: Array) -> Array:
    """How many other pieces clearly end straight above and below each of these ends, as at a column's edge."""
    x, y = ends.T
    across = np.clip(x[:, None] + np.arange(-2, 3), 0, ridges.baseline.shape[1] - 1).astype(int)
    marks = strength * ridges.ends[ridges.rows(y)[:, None], across].max(axis=1) ** 2
    order = np.argsort(x, kind="stable")
    low, high = (x[order].searchsorted(x + way * 2 * _IN_LINE * FINE_SIZE) for way in (-1, 1))
    own = np.arange(len(x)).repeat(high - low)
    other = order[np.arange(len(own)) + (high - np.cumsum(high - low))[own]]
    along, down = np.abs(ends[other] - ends[own]).T / FINE_SIZE
    weights = marks[other] * np.exp(-((along / _IN_LINE) ** 2) - down / _COLUMN) * (down > _HIGHEST_STEP)
    return np.sqrt(np.bincount(own, weights, len(x)))


def _neighbours(ridges: Ridges, x: Array, y: Array) -> tuple[Array, Array]:
    """How much the lines above and below these points end there, and how much they run through."""
    offsets = np.arange(*np.array(_NEIGHBOURS) * FINE_SIZE)
    rows, columns = ridges.rows(y[:, None] + np.r_[-offsets, offsets]), x[:, None]
    ends = cv2.dilate(ridges.ends, np.ones((1, 7), np.uint8))[rows, columns]
    return np.sqrt(ends.mean(axis=1)), np.sqrt((ridges.baseline[rows, columns] * (1 - ends) ** 2).mean(axis=1))
