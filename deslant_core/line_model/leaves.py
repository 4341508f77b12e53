"""The leaves of a scan, and the zone of each line, from the model's overview."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely

from ..imaging import Array, Points, apply, corners, invert, logistic, nearest, scaling, simplified
from ..zones import FOUND
from .network import LineNetwork
from .network_inputs import NetworkInput
from .signals import FOLD, IN_TABLE, LEAF, OVERVIEW, ZONES, layout_cells, line_middles, overview_input
from .tracing import FoundLine

#: A scan this many times as long as wide is too distorted in the overview.
_SCROLL = 4.0
#: In pixels of the overview: smaller writing is a blur, in which zones cannot be told.
_LEAST_SIZE = 1.7
#: Shares of the largest leaf's area: the least of a leaf with lines that run across the scan, and of one without. The
#: rest are labels or rulers.
_LEAST_WRITTEN, _LEAST_BLANK = 0.06, 0.5
#: A fold has this mean probability from top to bottom, and leaves each side this share of the width.
_SURE_FOLD, _LEAST_SIDE = 0.25, 0.2
#: Share of the lines that may run across it.
_MOST_CROSSING = 0.2
#: The leans of a fold that are tried, as tangents in the overview.
_LEANS = np.array(sorted(np.linspace(-0.08, 0.08, 17), key=abs))
#: In sizes: the paper that a leaf's outline leaves around every line of it.
_AROUND_LINES = 0.9


@dataclass(frozen=True)
class Overview:
    """In pixels of the scan. The lines have their zones. A fold has two points."""

    lines: list[FoundLine]
    leaves: list[Points]
    folds: list[Points]


def survey(network: LineNetwork, view: NetworkInput, lines: Sequence[FoundLine]) -> Overview:
    """The outlines of the leaves hold all lines. A scroll gets none, and is all main text."""
    if max(view.image.shape) > _SCROLL * min(view.image.shape):
        return Overview(list(lines), [], [])
    sizes = view.scale * np.array([line.size for line in lines])
    middles = line_middles([apply(view.from_scan, line.baseline) for line in lines], sizes)
    maps = network.layout(overview_input(view.image, middles, sizes))
    rows, columns = layout_cells(middles, view.image.shape)
    own = maps[:, rows, columns].mean(axis=2)
    is_clear = view.size * view.scale * OVERVIEW > _LEAST_SIZE * len(view.image)
    named = [
        replace(line, zone=FOUND[zone], in_table=table > 0) if is_clear else line
        for line, zone, table in zip(lines, own[ZONES].argmax(axis=0).tolist(), own[IN_TABLE].tolist(), strict=True)
    ]
    to_view, to_scan = scaling(*np.divide(view.image.shape, maps.shape[1:])[::-1]), invert(view.from_scan)
    pieces = _pieces(maps[LEAF] > 0, rows, columns, np.ptp(middles[..., 0], axis=1) > np.ptp(middles[..., 1], axis=1))
    owners = nearest([apply(to_view, piece) for piece in pieces], middles.mean(axis=1))
    room = _AROUND_LINES * sizes[:, None, None, None] * (2 * corners(2, 2) - 1)
    leaves, folds = [], []
    for number, piece in enumerate(pieces):
        points = np.vstack([apply(to_view, piece), (middles[:, :, None] + room)[owners == number].reshape(-1, 2)])
        parts = [_hull(points)]
        if len(fold := apply(to_view, _fold(maps[FOLD], piece))) and not _is_crossed(fold, middles[owners == number]):
            folds.append(apply(to_scan, fold))
            parts = [_side(parts[0], fold, way) for way in (-1, 1)]
        leaves += [apply(to_scan, simplified(part, 1.0, closed=True)) for part in parts]
    return Overview(named, leaves, folds)


def _pieces(on_leaf: Array, rows: Array, columns: Array, is_level: Array) -> list[Points]:
    """The outlines of the separate pieces of paper, in cells. Paper is also where the lines are, at these cells."""
    paper = cv2.morphologyEx(on_leaf.view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    cv2.polylines(paper, list(np.dstack([columns, rows]).astype(np.int32)), False, (1,))
    for shape in cv2.findContours(paper, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        cv2.fillConvexPoly(paper, cv2.convexHull(shape), (1,))  # a picture or a stain does not part a leaf
    count, labels, stats, _ = cv2.connectedComponentsWithStats(paper)
    written, areas = np.isin(np.arange(count), labels[rows, columns][is_level]), stats[:, cv2.CC_STAT_AREA]
    least = np.where(written, _LEAST_WRITTEN, _LEAST_BLANK) * areas[1:].max(initial=0)
    hulls = [
        cv2.convexHull(cv2.findNonZero((labels == label).view(np.uint8))).reshape(-1, 2)
        for label in range(1, count)
        if areas[label] >= least[label]
    ]
    cell = 1.5 * (2 * corners(2, 2) - 1)  # with a cell to spare
    return [_hull(hull[:, None] + cell) for hull in hulls or [corners(*paper.shape[::-1])]]


def _hull(points: Array) -> Points:
    return cv2.convexHull(points.reshape(-1, 2).astype(np.float32)).reshape(-1, 2).astype(float)


def _fold(logits: Array, piece: Points) -> Points:
    """The straight line of a fold down a piece, from above the map to below it. No points without one."""
    if logits.max() < 0:
        return np.zeros((0, 2))
    (left, top), (right, bottom) = piece.min(axis=0), piece.max(axis=0)
    chances = logistic(logits)
    y = np.arange(max(top, 0), min(bottom, len(logits) - 1)).astype(int)
    x = np.arange(left + _LEAST_SIDE * (right - left), right - _LEAST_SIDE * (right - left), 0.5)
    places = np.rint(x[:, None] + _LEANS[:, None, None] * (y - y.mean())).astype(int).clip(0, logits.shape[1] - 1)
    scores = cv2.blur(chances, (3, 1))[y, places].mean(axis=2)
    lean, at = np.unravel_index(scores.argmax(), scores.shape)
    if cv2.dilate(chances, np.ones((1, 3), np.uint8))[y, places[lean, at]].mean() < _SURE_FOLD:
        return np.zeros((0, 2))
    ends = np.array([-1.0, 2.0]) * len(logits)
    return np.c_[x[at] + _LEANS[lean] * (ends - y.mean()), ends]


def _is_crossed(fold: Points, middles: Array) -> bool:
    """Whether many lines run across it, as they do across a crease or the edge of a shadow."""
    sides = middles[:, [1, -2], 0] > np.interp(middles[:, [1, -2], 1], fold[:, 1], fold[:, 0])
    return bool(np.sum(sides[:, 0] != sides[:, 1]) > _MOST_CROSSING * len(middles))


def _side(hull: Points, fold: Points, way: int) -> Points:
    half = shapely.polygons(np.vstack([fold, fold[::-1] + (way * 2 * np.ptp(hull[:, 0]), 0)]))
    return shapely.get_coordinates(shapely.polygons(hull).intersection(half))[:-1]


def leaf_of(leaves: Sequence[Points], baselines: Sequence[Points]) -> Array:
    """For each line, the place of the leaf that is nearest to its middle."""
    return nearest(leaves, np.array([(line[0] + line[-1]) / 2 for line in baselines]))
