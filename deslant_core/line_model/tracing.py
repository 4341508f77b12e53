"""From the network's maps to baselines, each with the chance that it is a whole, single line."""

from dataclasses import dataclass

import numpy as np

from ..imaging import Array, Points, apply, evenly, local_fit, paired, weighted_quantile
from ..zones import MAIN
from .classifiers import Features, probability
from .joining import join_pieces
from .network_inputs import NetworkInput
from .ridges import FINE_SIZE, MAY_END, Ridges, find_ridges, means
from .signals import DIRECTION, FAMILIAR, FINE, LOG_SIZE, MIRRORED, SIZE, TEXT

#: In sizes: anything shorter is less than a figure.
_SHORTEST = 0.25
#: The chance of being writing from which a ridge is kept.
_KEPT = 0.5
#: In sizes: a baseline this far below another shows that the upper one is squeezed between two lines.
_SQUEEZED = np.linspace(0.35, 0.65, 5)[:, None]
#: In sizes: the reach of a baseline's smoothing; and, squared, how firmly a short one is held level.
_SMOOTHING, _STIFFNESS = 0.9, 0.1
#: In sizes: how far a ridge may overshoot a line's end.
_OVERSHOOT = 0.4
#: In sizes: how closely the middles of entries share a row, and a column; and how far apart they may be in it.
_SAME_ROW, _SAME_COLUMN, _NEARBY = 0.35, 0.6, 15.0
#: A ridge that counts as less short than this is about eight sizes long, and needs no company.
_LEAST_SHORT = 0.02
#: The quantile of the ridges that stands for the page's own writing, above any show-through.
_USUAL = 0.7
#: The quantile of a line's columns that stands for its strokes.
_STROKES = 0.85
#: A ridge of this strength counts as little more blurred than it is pale. Show-through is both; a hand beside sharp
#: print, or out of focus, is only the first.
_CLEAR, _SOFTER = 0.8, 0.15
#: In sizes: with this much writing, a page is surely not an empty one with specks.
_FULL_PAGE = 40.0


@dataclass(frozen=True)
class FoundLine:
    """In pixels of the scan. The baseline runs from left to right once the line is upright."""

    baseline: Points
    size: float
    confidence: float  # the chance that it is a ground-truth line, whole and alone
    squeezed: float  # how much of it has another baseline close below it
    uprightness: float = 0.0  # mean logits, in the view that it was found in
    familiarity: float = 0.0
    zone: str = MAIN
    in_table: bool = False
    leaf: int = 0  # its place among `Found.leaves`; once it is arranged, among those in reading order


def lines_in(view: NetworkInput) -> tuple[list[FoundLine], float]:
    """The level lines of a view, and the expected number of those that were wrongly left out."""
    lines, features, maps = candidates(view)
    writing, whole = probability("writing", features), probability("whole", features)
    kept, to_scan = writing >= _KEPT, view.map_to_scan(FINE)
    sizes = np.exp(features["size"]) * SIZE / view.scale
    facts = np.c_[sizes, whole, features["squeezed"], maps[DIRECTION.start], maps[FAMILIAR]].tolist()
    found = [FoundLine(apply(to_scan, lines[i]), *facts[i]) for i in np.flatnonzero(kept).tolist()]
    return found, float(writing[~kept].sum())


def candidates(view: NetworkInput) -> tuple[list[Points], Features, Array]:
    """The joined, smoothed ridges in pixels of the fine maps; what is known of each; and its coarse maps, averaged."""
    ridges = find_ridges(view)
    chains = [pair for pair in join_pieces(ridges) if pair[0][-1, 0] - pair[0][0, 0] + 1 >= _SHORTEST * FINE_SIZE]
    traced = [_traced(chain, ridges) for chain, _ in chains]
    dense = [line for line, _ in traced]
    lines = [
        line[(evenly(len(line) - 1, max(2, round(2 * len(line) / FINE_SIZE))) + 0.5).astype(int)] for line in dense
    ]
    length, points = np.array([len(line) for line in dense], int), np.concatenate([np.zeros((0, 2)), *dense])
    x, y, firsts = points[:, 0].astype(int), points[:, 1], np.cumsum(length) - length
    start, end, mean, strongest = np.reshape([facts for _, facts in traced], (-1, 4)).T
    maps = means(ridges.writing(x, y), length)
    text, size, back = maps[[TEXT, LOG_SIZE, MIRRORED]]
    apart, ranks = 256 * np.arange(len(lines)).repeat(length), firsts + (length * _STROKES).astype(int)
    contrast, steepest = (np.sort(levels(x, y) + apart)[ranks] % 256 + 3 for levels in (ridges.ink, ridges.edges))
    squeezed = means(ridges.baseline[ridges.rows(y + _SQUEEZED * FINE_SIZE), x].max(axis=0), length)
    usual_contrast, usual_sharpness, usual_mean = (
        weighted_quantile(v, length * mean**2, _USUAL) if lines else 1 for v in (contrast, steepest / contrast, mean)
    )
    short = np.exp(-length / (2 * FINE_SIZE))
    paleness = np.clip(np.log(usual_contrast / contrast), 0, 2)
    blur = np.clip(np.log(usual_sharpness * contrast / steepest), -1, 1)
    in_row, in_column = _company(lines, mean, short)
    features = {
        "length": np.log(length / FINE_SIZE),
        "short": short,
        "mean": mean,
        "mean_if_short": mean * short,
        "strongest": strongest,
        "page_mean": np.full(len(mean), usual_mean),
        "clearer_end": np.maximum(start, end),
        "vaguer_end": np.minimum(start, end),
        "text": np.clip(text, -3, 3),
        "size": size,
        "paleness": paleness,
        "blur": np.where(mean > _CLEAR, np.minimum(blur, paleness + _SOFTER), blur),
        "page_amount": np.full(len(mean), np.log1p(min(length @ mean / FINE_SIZE, _FULL_PAGE))),
        "smallness": np.minimum(size, 0) ** 2,
        "squeezed": squeezed,
        "squeezed_if_short": squeezed * short,
        "page_ends_if_short": short * (short @ np.minimum(start, end) + 0.5) / (short.sum() + 2),
        "in_row_if_short": in_row * short,
        "in_column_if_short": in_column * short,
        "mirrored": np.tanh(back / 3),  # as what shows through the leaf is
        "doubt": np.minimum([doubt for _, doubt in chains], 1),
    }
    return lines, features, maps


def _company(lines: list[Points], strength: Array, short: Array) -> tuple[Array, Array]:
    """How many ridges share each one's row, and how many short ones its column: so stand the entries of a register."""
    x, y = np.array([(line[0] + line[-1]) / 2 for line in lines]).reshape(-1, 2).T / FINE_SIZE
    company = np.zeros((2, len(lines)))
    for i in np.flatnonzero(short > _LEAST_SHORT):
        across, down = np.abs(x - x[i]), np.abs(y - y[i])
        company[0, i] = strength[(down < _SAME_ROW) & (across < _NEARBY)].sum() - strength[i]
        company[1, i] = (strength * short)[(across < _SAME_COLUMN) & (down < _NEARBY)].sum() - strength[i] * short[i]
    return np.log1p(company[0]), np.log1p(company[1])


def _traced(chain: Points, ridges: Ridges) -> tuple[Points, tuple[float, ...]]:
    """A smooth line with a point in every column, up to the marks of its ends, which a ridge overshoots.

    With it come those two marks, and the ridge's mean and greatest strength.
    """
    x = np.arange(int(chain[0, 0]), int(chain[-1, 0]) + 1)
    y = np.interp(x, *chain.T)
    rows = ridges.rows(y)
    marks, rim = ridges.ends[rows, x], min(len(x) // 4, round(_OVERSHOOT * FINE_SIZE))
    head, tail = marks[: rim + 1], marks[::-1][: rim + 1]
    start, stop = (int(part.argmax()) if part.max() > MAY_END else 0 for part in (head, tail))
    inner = slice(start, len(x) - stop)
    strength = ridges.baseline[rows[inner], x[inner]].astype(np.float64)
    y = local_fit(y[inner], strength**2, _SMOOTHING * FINE_SIZE, _STIFFNESS * FINE_SIZE**2)
    return paired(x[inner], y), (head.max(), tail.max(), strength.sum() / len(strength), strength.max())
