"""Which ridges are parts of one line."""

import cv2
import numpy as np

from ..imaging import Array, Points
from .odds import Features, probability
from .ridges import FINE_SIZE, MAY_END, ON_RIDGE, Ridges

#: In sizes: how far apart two pieces of one line may lie, along it and across it.
_WIDEST_GAP, _HIGHEST_STEP = 2.5, 0.35
#: In sizes: how far above and below a gap its neighbours are asked whether they end there too.
_NEIGHBOURS = (0.5, 3.5)
#: A join's doubt counts by the ratio of its pieces' lengths to this power, since a scrap at an end changes little.
_SCRAP_POWER = 0.3
#: Samples along a gap.
_SAMPLES = np.linspace(0, 1, 24)


def join_pieces(ridges: Ridges) -> list[tuple[Points, float]]:
    """The lines, each with its doubt: the sum of the chances that a join or a cut on it is wrong."""
    pieces, (pairs, features) = ridges.pieces, possible_joins(ridges)
    chances = probability("join", features)
    following: dict[int, int] = {}
    followed: set[int] = set()
    doubt = np.zeros(len(pieces))
    for k in np.argsort(-chances, kind="stable").tolist():
        i, j = pairs[k].tolist()
        if i not in following and j not in followed:
            doubt[[i, j]] += (
                min(chances[k], 1 - chances[k])
                * min(len(pieces[i]) / len(pieces[j]), len(pieces[j]) / len(pieces[i])) ** _SCRAP_POWER
            )
            if chances[k] > 0.5:
                following[i] = j
                followed.add(j)
    chains = []
    for i in sorted(set(range(len(pieces))) - followed):
        parts, total = [pieces[i]], float(doubt[i])
        while (i := following.get(i, -1)) >= 0:
            parts.append(pieces[i][pieces[i][:, 0] > parts[-1][-1, 0]])
            total += doubt[i]
        chains.append((np.concatenate(parts), total))
    return chains


def possible_joins(ridges: Ridges) -> tuple[Array, Features]:
    """Pairs of pieces, the left one first, and what speaks for and against joining each."""
    pieces, reach = ridges.pieces, round(3 * FINE_SIZE)
    first, last = (np.array([piece[end] for piece in pieces]).reshape(-1, 2) for end in (0, -1))
    by_start = np.argsort(first[:, 0], kind="stable")
    bounds = first[by_start, 0].searchsorted(last[:, :1] + (-0.5 * FINE_SIZE, _WIDEST_GAP * FINE_SIZE))
    near = [
        others[np.abs(first[others, 1] - y) < FINE_SIZE]
        for y, others in zip(last[:, 1], (by_start[low:high] for low, high in bounds), strict=True)
    ]
    i = np.arange(len(pieces)).repeat([len(others) for others in near])
    j = np.concatenate([np.zeros(0, int), *near])
    rise_in, rise_out = (np.array([_slope(p[part]) for p in pieces]) for part in (slice(reach), slice(-reach, None)))
    gap, drop = (first[j] - last[i]).T
    step = np.abs(drop - gap * (rise_out[i] + rise_in[j]) / 2) / FINE_SIZE
    fits = (step < _HIGHEST_STEP) & (first[j, 0] > first[i, 0]) & (last[j, 0] > last[i, 0])
    i, j, gap, step = i[fits], j[fits], gap[fits] / FINE_SIZE, step[fits]

    path = (last[i] - (2, 0))[:, None] + _SAMPLES[:, None] * (first[j] - last[i] + (4, 0))[:, None]
    x, y = np.clip(path[..., 0] + 0.5, 0, ridges.baseline.shape[1] - 1).astype(int), ridges.rows(path[..., 1])
    strength, ends = ridges.baseline[y, x], ridges.ends[y, x].max(axis=1)
    lengths = np.log([len(piece) / FINE_SIZE + 0.2 for piece in pieces])
    means = np.array([ridges.baseline[ridges.rows(p[:, 1]), p[:, 0].astype(int)].mean() for p in pieces])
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
        "fainter": np.minimum(means[i], means[j]),
        "neighbours_end": column_ends,
        "neighbours_pass": column_lines,
        "page_length": np.full(len(i), lengths[means > 2 * ON_RIDGE].mean() if (means > 2 * ON_RIDGE).any() else 0.0),
    }


def _slope(points: Points) -> float:
    """Of a piece's end; a short one counts as nearly level."""
    return float((points[-1, 1] - points[0, 1]) / (len(points) + FINE_SIZE))


def _neighbours(ridges: Ridges, x: Array, y: Array) -> tuple[Array, Array]:
    """How much the lines above and below these points end there, and how much they run through."""
    offsets = np.arange(*np.array(_NEIGHBOURS) * FINE_SIZE)
    rows, columns = ridges.rows(y[:, None] + np.r_[-offsets, offsets]), x[:, None]
    ends = cv2.dilate(ridges.ends, np.ones((1, 7), np.uint8))[rows, columns]
    return np.sqrt(ends.mean(axis=1)), np.sqrt((ridges.baseline[rows, columns] * (1 - ends) ** 2).mean(axis=1))
