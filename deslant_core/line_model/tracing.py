"""From the network's maps to baselines, each with the chance that it is a whole, single line."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Array, Points, local_fit, paired, weighted_quantile
from .joining import join_pieces
from .odds import Features, probability
from .ridges import FINE_SIZE, MAY_END, Ridges, find_ridges
from .signals import COARSE, DIRECTION, FAMILIAR, FINE, LOG_SIZE, MIRRORED, SIZE, TEXT
from .views import View

#: In sizes: anything shorter is less than a figure.
_SHORTEST = 0.25
#: The chance of being writing from which a ridge is kept.
_KEPT = 0.5
#: A long, pale ridge needs this much more, since a doubtful one is more often show-through than pencil.
_IF_PALE = 0.2
#: In pixels of a view: strokes are narrower than this.
_STROKE = 9
#: In pixels of a view above the baseline: rows that cross the main body.
_IN_BODY = np.array([[1], [3], [6]])
#: In sizes: a baseline this far below another shows that the upper one is squeezed between two lines.
_SQUEEZED = np.linspace(0.35, 0.65, 5)[:, None]
#: In sizes: the reach of a baseline's smoothing; and, squared, how firmly a short one is held level.
_SMOOTHING, _STIFFNESS = 0.9, 0.1
#: In sizes: how far above a baseline the writing is sampled, and how far a ridge may overshoot a line's end.
_INSIDE, _OVERSHOOT = 0.2, 0.4
#: In sizes: how closely the middles of entries share a row, and a column; and how far apart they may be in it.
_SAME_ROW, _SAME_COLUMN, _NEARBY = 0.35, 0.6, 15.0
#: A ridge that counts as less short than this is about eight sizes long, and needs no company.
_LEAST_SHORT = 0.02
#: The quantile of the ridges that stands for the page's own writing, above any show-through.
_USUAL = 0.7


@dataclass(frozen=True)
class FoundLine:
    """In pixels of the scan. The baseline runs from left to right once the line is upright."""

    baseline: Points
    size: float
    confidence: float  # the chance that it is a true line, whole and alone
    squeezed: float  # how much of it has another baseline close below it
    uprightness: float = 0.0  # mean logits, in the view that it was found in
    familiarity: float = 0.0


def lines_in(view: View) -> tuple[list[FoundLine], float]:
    """The level lines of a view, and the expected number of those that were wrongly left out."""
    lines, features = candidates(view)
    writing, whole = probability("writing", features), probability("whole", features)
    kept = writing >= _KEPT + _IF_PALE * np.minimum(features["paleness"], 1) * (1 - features["short"])
    sizes = np.exp(features["size"]) * SIZE / view.scale
    found = [
        FoundLine(
            view.to_scan(lines[i], FINE), float(sizes[i]), float(whole[i]), float(features["squeezed"][i]),
            *_along(view, lines[i], (DIRECTION.start, FAMILIAR)).tolist(),
        )
        for i in np.flatnonzero(kept).tolist()
    ]  # fmt: skip
    return found, float(writing[~kept].sum())


def _along(view: View, line: Points, channels: tuple[int, ...]) -> Array:
    """The means of coarse maps over the writing on a baseline, which is in pixels of the fine maps."""
    x, y = (np.maximum(line - (0, _INSIDE * FINE_SIZE), 0) * FINE / COARSE).astype(int).T
    return view.maps.writing[np.array(channels)[:, None], np.minimum(y, view.text.shape[0] - 1), x].mean(axis=1)


def candidates(view: View) -> tuple[list[Points], Features]:
    """The joined ridges, smoothed, in pixels of the fine maps; and what is known of each."""
    ridges = find_ridges(view.maps)
    chains = [pair for pair in join_pieces(ridges) if pair[0][-1, 0] - pair[0][0, 0] + 1 >= _SHORTEST * FINE_SIZE]
    darkness = cv2.morphologyEx(view.image, cv2.MORPH_BLACKHAT, np.ones((_STROKE, _STROKE), np.uint8))
    lines, rows = [], []
    for chain, doubt in chains:
        x, y, marks = _trimmed(chain, ridges)
        strength = ridges.baseline[ridges.rows(y), x]
        y = local_fit(y, strength.astype(np.float64) ** 2, _SMOOTHING * FINE_SIZE, _STIFFNESS * FINE_SIZE**2)
        kept = np.linspace(0, len(x) - 1, max(2, round(2 * len(x) / FINE_SIZE))).round().astype(int)
        lines.append(paired(x[kept], y[kept]))
        text, size, back = _along(view, paired(x, y), (TEXT, LOG_SIZE, MIRRORED))
        ink = np.sort(darkness[np.maximum(ridges.rows(y) * FINE - _IN_BODY, 0), x * FINE])[:, len(x) * 9 // 10].max()
        below = ridges.baseline[ridges.rows(y[kept] + _SQUEEZED * FINE_SIZE), x[kept]].max(axis=0).mean()
        rows.append((len(x), strength.mean(), strength.max(), *marks, text, size, ink, doubt, below, back))
    length, mean, strongest, start, end, text, size, contrast, doubts, squeezed, back = np.reshape(rows, (-1, 11)).T
    usual_contrast, usual_mean = (
        weighted_quantile(v, length * mean**2, _USUAL) if lines else 1 for v in (contrast, mean)
    )
    short = np.exp(-length / (2 * FINE_SIZE))
    in_row, in_column = _company(lines, mean, short)
    return lines, {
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
        "paleness": np.clip(np.log((usual_contrast + 3) / (contrast + 3)), 0, 2),
        "smallness": np.minimum(size, 0) ** 2,
        "squeezed": squeezed,
        "squeezed_if_short": squeezed * short,
        "page_ends_if_short": short * (short @ np.minimum(start, end) + 0.5) / (short.sum() + 2),
        "in_row_if_short": in_row * short,
        "in_column_if_short": in_column * short,
        "mirrored": np.tanh(back / 3),  # as what shows through the leaf is
        "doubt": np.minimum(doubts, 1),
    }


def _company(lines: list[Points], strength: Array, short: Array) -> tuple[Array, Array]:
    """How many ridges share each one's row, and how many short ones its column: so stand the entries of a register."""
    x, y = np.array([(line[0] + line[-1]) / 2 for line in lines]).reshape(-1, 2).T / FINE_SIZE
    company = np.zeros((2, len(lines)))
    for i in np.flatnonzero(short > _LEAST_SHORT):
        across, down = np.abs(x - x[i]), np.abs(y - y[i])
        company[0, i] = strength[(down < _SAME_ROW) & (across < _NEARBY)].sum() - strength[i]
        company[1, i] = (strength * short)[(across < _SAME_COLUMN) & (down < _NEARBY)].sum() - strength[i] * short[i]
    return np.log1p(company[0]), np.log1p(company[1])


def _trimmed(chain: Points, ridges: Ridges) -> tuple[Array, Array, tuple[float, float]]:
    """A point in every column, up to the marks of the line's ends, which a ridge overshoots; and those marks."""
    x = np.arange(int(chain[0, 0]), int(chain[-1, 0]) + 1)
    y = np.interp(x, *chain.T)
    marks, rim = ridges.ends[ridges.rows(y), x], min(len(x) // 4, round(_OVERSHOOT * FINE_SIZE))
    head, tail = marks[: rim + 1], marks[::-1][: rim + 1]
    start, stop = (int(part.argmax()) if part.max() > MAY_END else 0 for part in (head, tail))
    return x[start : len(x) - stop], y[start : len(x) - stop], (head.max(), tail.max())
