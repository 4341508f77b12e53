"""How a line sits in its image: the rows that it takes, the course of its baseline, and how wide it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import (
    ABOVE,
    BODY,
    INK_LEVEL,
    Array,
    Ink,
    Runs,
    column_extents,
    connect,
    kernel,
    runs_of,
    smoothed,
    tangent,
    weighted_quantile,
)
from ..cleaning import CleanPage
from ..lines import Line
from ..words import LineWords, Word

#: In main bodies: the paper kept around the ink.
MARGIN = 0.15
#: In main bodies: the least room above and below the baseline of a fitted line, and the room of every uniform one.
_LEAST_ABOVE, _LEAST_BELOW, _ROOM_ABOVE, _ROOM_BELOW = 1.9, 0.8, 2.3, 1.1
ROOM = _ROOM_ABOVE + _ROOM_BELOW
#: Ink that still shows, at the tip of a stroke that fades out.
_TIP_LEVEL = 40
#: Share of a uniform line's ink that may be cut off above it, and as much below.
_TIPS = 0.02
#: Share of the height that the rest of the ink fills in a Latin hand with long ascenders: the upper quartile of books.
_FILLED = 0.65
#: Share of the image height. Recognisers read a line in frames of about a sixth of its height and
#: drop letters that come closer together than that, as tall, narrow hands do once they are scaled.
_STROKE_SPACING, _MOST_WIDENING = 0.24, 2.0
#: Two strokes are parted by ink this much paler than the darkest in this box. Of all counts that were tried, this one
#: follows the number of letters on the training pages about best.
_VALLEY, _BESIDE = 60, np.ones((1, BODY // 2), np.uint8)
#: In main bodies: a wider step between two strokes is a blank, and counts as this wide.
_WIDEST_STEP = 1.5
#: A line whose main body is within this factor of the page's is in the page's size, and that counts by this share.
_SAME_SIZE, _PAGE_SHARE = 1.4, 0.6
#: The page's spacing counts as much as this many of a line's own steps, about a word's.
_PAGE_STEPS = 60
#: Pixels of a strip: how far the main body is followed up and down. In main bodies: the stretch that shows where it is.
_WANDER, _STRETCH = 5, 1.5
#: Columns of a strip that are taken together for that.
_CELL = 7
#: A power this high turns the mean place of the main body into its likeliest one.
_PEAK_POWER = 12


@dataclass(frozen=True)
class Framing:
    """In pixels of the line's strip, downwards from its baseline."""

    above: float
    below: float
    drop: Array  # of each column's own baseline
    widening: float


def fitted(lines: Sequence[Line], words: Sequence[LineWords], page: CleanPage, familiar: bool) -> list[Framing]:
    """Each line with all its ink, as large as that allows."""
    result = []
    for line, own in zip(lines, words, strict=True):
        ink = line.strip(page).ink
        inked, tipped = ((ink >= level).view(np.uint8) for level in (INK_LEVEL, _TIP_LEVEL))
        drop, (columns,) = _word_drops(own.words, inked.shape[1]), inked.max(axis=0).nonzero()
        depth = np.array(column_extents(tipped))[:, columns] - ABOVE - drop[columns]
        above = depth.min(initial=-_LEAST_ABOVE * BODY) - MARGIN * BODY
        below = depth.max(initial=_LEAST_BELOW * BODY) + MARGIN * BODY
        steps = _steps(ink)
        spacing = (steps.sum() + 16 * BODY) / (len(steps) + 20)  # short lines tend to the usual
        widening = min(max(_STROKE_SPACING * (below - above) / spacing, 1), _MOST_WIDENING)
        result.append(Framing(above, below, drop, widening))
    return result


def uniform(lines: Sequence[Line], words: Sequence[LineWords], page: CleanPage, familiar: bool) -> list[Framing]:
    """Every main body at one height and one place, with strokes about equally far apart.

    The tips of the longest strokes are cut off. A line that would lose more than that is drawn smaller. Other scripts
    than the `familiar` one have other proportions, so their page's strokes are given the room that Latin ones take,
    and are never narrowed.
    """
    if not lines:
        return []
    strips, bodies = [line.strip(page).ink for line in lines], np.array([line.main_body_px for line in lines])
    widths = np.array([strip.shape[1] for strip in strips])
    ratios = bodies / weighted_quantile(bodies, widths)
    runs = [runs_of(strip, INK_LEVEL) for strip in strips]
    steps = [_steps(strip) for strip in strips]
    usual = np.concatenate([[BODY], *(own * ratio for own, ratio in zip(steps, ratios, strict=True))]).mean()
    drops = [_word_drops(parts.words, strip.shape[1]) for strip, parts in zip(strips, words, strict=True)]
    drops = [drop + _body_drops(strip, drop) for strip, drop in zip(strips, drops, strict=True)]
    extents = np.array(list(map(_most_ink, runs, drops)))
    room = np.array([-_ROOM_ABOVE, _ROOM_BELOW])
    if not familiar and np.ptp(usual_extent := np.array([weighted_quantile(end, widths) for end in extents.T])) > BODY:
        room = (usual_extent.mean() + np.array([-0.5, 0.5]) * np.ptp(usual_extent) / _FILLED) / BODY
    result, narrowest = [], 1 / _MOST_WIDENING if familiar else 1.0
    for drop, (top, bottom), own, ratio in zip(drops, extents.tolist(), steps, ratios.tolist(), strict=True):
        body = BODY / ratio**_PAGE_SHARE if 1 / _SAME_SIZE < ratio < _SAME_SIZE else BODY
        baseline = (body - BODY) / 2  # the middle of the main body stays where it was measured
        above, below = min(baseline + room[0] * body, top), max(baseline + room[1] * body, bottom)
        spacing = (own.sum() + _PAGE_STEPS * usual / ratio**0.5) / (len(own) + _PAGE_STEPS)
        widening = min(max(_STROKE_SPACING * (below - above) / spacing, narrowest), _MOST_WIDENING)
        result.append(Framing(above, below, drop, widening))
    return result


STYLES = {"fitted": fitted, "uniform": uniform}


def _steps(ink: Ink) -> Array:
    """The distances between strokes in the main body. Those of a bold hand touch, and show only as darker ridges."""
    body = ink[ABOVE - BODY + 2 : ABOVE - 1]
    least = np.maximum(cv2.dilate(body, _BESIDE), INK_LEVEL + _VALLEY) - _VALLEY
    row, column, _ = runs_of((body >= least).view(np.uint8)).T
    return np.minimum(np.diff(column)[np.diff(row) == 0], _WIDEST_STEP * BODY)


def _most_ink(runs: Runs, drop: Array) -> tuple[float, float]:
    """The depths between which all but the tips of the line's strokes lie. Loose ink may be a neighbour's."""
    (labels, count), (row, start, end) = connect(runs), runs.T
    depth = row - ABOVE - drop[start]
    own = np.bincount(labels[(depth > -BODY) & (depth < 0)], minlength=count)[labels] > 0
    mass = np.bincount((depth[own] + 2 * ABOVE).astype(int), (end - start)[own], 1).cumsum()
    top, bottom = mass.searchsorted(mass[-1] * np.array([_TIPS, 1 - _TIPS])) - 2 * ABOVE
    return (top, bottom + 1) if own.any() else (0.0, 0.0)


def _word_drops(words: tuple[Word, ...], width: int) -> Array:
    """From the words' skew. The curve is continuous, so a stroke that joins two words is bent but never torn."""
    if not words:
        return np.zeros(width)
    rises = [min(max(tangent(w.skew_deg) * (w.end - w.start) / 2, -0.4 * BODY), 0.4 * BODY) for w in words]
    knots = [end for word in words for end in (word.start, word.end - 1)]
    return smoothed(np.interp(np.arange(width), knots, [v for rise in rises for v in (rise, -rise)]), 0.4 * BODY)


def _body_drops(ink: Ink, drop: Array) -> Array:
    """What is left beyond `drop`, as where a word sits high or low: from the rows that cross most strokes nearby."""
    centres = np.arange(0, len(drop), _CELL)
    band = np.empty((2 * _WANDER + BODY, len(centres)), np.float32)
    _edges_in_cells(ink, drop, band)
    above = np.zeros((len(band) + 1, len(centres)), np.float32)
    smoothed(band, _STRETCH * BODY / _CELL).cumsum(axis=0, out=above[1:])
    held = above[BODY:] - above[:-BODY]
    votes = cv2.pow((held / (held.max(axis=0) + 1e-3)).astype(np.float64), _PEAK_POWER)
    written = np.minimum(above[-1] / (above[-1].mean() + 1e-3), 1)
    drops = np.arange(-_WANDER, _WANDER + 1) @ votes / (votes.sum(axis=0) + 1e-6)
    return np.interp(np.arange(len(drop)), centres, smoothed(written * drops, _STRETCH * BODY / _CELL / 2))


@kernel
def _edges_in_cells(ink: Ink, drop: Array, result: Array) -> None:
    """How much the ink rises and falls in each cell of the rows about the main body, which lies lower by `drop`."""
    for cell in range(result.shape[1]):
        top, before = ABOVE - BODY - _WANDER + drop[cell * _CELL], 0.0
        first, end = max(cell * _CELL - _CELL // 2, 1), min(cell * _CELL + _CELL // 2 + 1, ink.shape[1])
        for row in range(len(result) + 1):
            y, total = np.uint64(int(top) + row), np.int64(0)
            for x in range(np.uint64(first), np.uint64(end)):
                total += abs(np.int64(ink[y, x]) - np.int64(ink[y, x - np.uint64(1)]))
            if row:
                result[row - 1, cell] = (before + (top - int(top)) * (total - before)) / _CELL
            before = float(total)
