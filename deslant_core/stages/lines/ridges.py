"""Ridges of stroke density, which run through the main body of each line."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Array, Ink, kernel, weighted_quantile
from ..fragments import stroke_density
from ..main_body import MainBody

_ROWS_PER_BODY = 5
#: Slopes that a line may have against the page as a whole.
_SLOPES = np.linspace(-0.24, 0.24, 13)
#: In columns of the map: the reach of the smoothing along a line.
_ALONG = 2.0
#: Shares of a typical line's response, at which a ridge may start and must end.
_START, _END = 0.3, 0.15
#: Share of a line's stroke density that stands above its surroundings, even in crowded writing.
_CLEAR = 0.3


@dataclass(frozen=True)
class Ridge:
    """Points from left to right in the ink image. Strength is 1 for a typical line."""

    x: Array
    y: Array
    slope: Array
    strength: Array


def find_ridges(ink: Ink, size: MainBody) -> list[Ridge]:
    """Smooth the page along its own local direction, and trace the crests."""
    height, width = ink.shape
    columns = max(1, round(width / max(size.height, size.pitch / 4)))
    rows = max(3, round(height * _ROWS_PER_BODY / size.height))
    step_x, step_y = width / columns, height / rows
    density = stroke_density(ink, (columns, min(rows, height)))
    density = cv2.resize(density, (columns, rows))
    sigma = float(np.clip(0.125 * size.pitch, 0.3 * size.height, 0.65 * size.height)) / step_y
    narrow, wide = (cv2.GaussianBlur(density, (1, 0), 0, sigmaY=s, borderType=cv2.BORDER_CONSTANT)
                    for s in (sigma, 2.5 * sigma))  # fmt: skip
    bands = np.ascontiguousarray((narrow - wide).T)

    rise = _direction(bands, _SLOPES * step_x / step_y, size.pitch / step_y)
    response = _smooth_along(bands, rise, _ALONG)
    crest = np.zeros(response.shape, bool)
    crest[:, 1:-1] = (response[:, 1:-1] > np.maximum(response[:, :-2], 0)) & (response[:, 1:-1] >= response[:, 2:])
    if not crest.any():
        return []
    # A typical line: pictures, whose crests hardly stand above their surroundings, have no say.
    clear = np.minimum(bands[crest] / np.maximum(narrow.T[crest], 1e-6) / _CLEAR, 1).clip(0)
    response /= weighted_quantile(response[crest], response[crest] ** 2 * clear**6)
    crest &= response > _END
    seeds = np.argwhere(crest & (response > _START))
    seeds = seeds[np.argsort(-response[seeds[:, 0], seeds[:, 1]], kind="stable")]
    points = _trace(crest, rise, np.ascontiguousarray(seeds), 0.45 * _ROWS_PER_BODY)
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    ridges = []
    for part in np.split(points, np.flatnonzero(np.diff(points[:, 0])) + 1) if len(points) else []:
        _, column, row = part.T
        x, y = (column + 0.5) * step_x - 0.5, (row + 0.5) * step_y - 0.5
        ridges.append(Ridge(x, y, rise[column, row] * step_y / step_x, response[column, row]))
    return ridges


def _direction(bands: Array, rises: Array, pitch: float) -> Array:
    """Rows per column of the direction in which the neighbourhood's bands are strongest."""
    coarse = (max(1, round(bands.shape[1] * 2 / pitch)), max(1, len(bands) // 2))
    energies = []
    for rise in rises:
        response = np.maximum(_smooth_straight(bands, rise, 2 * _ALONG), 0) ** 2
        energies.append(cv2.GaussianBlur(cv2.resize(response, coarse, interpolation=cv2.INTER_AREA), (0, 0), 2.0))
    energy = np.array(energies) + 1e-12
    # A soft maximum, and a slight pull to the page's own direction where evidence is thin.
    weight = (energy / energy.max(axis=0)) ** 16 * np.exp(-2 * (rises / rises[-1]) ** 2)[:, None, None]
    mean = (weight * rises[:, None, None]).sum(axis=0) / weight.sum(axis=0)
    return cv2.resize(mean.astype(np.float32), bands.shape[::-1])


@kernel
def _smooth_straight(bands: Array, rise: float, sigma: float) -> Array:
    columns, rows = bands.shape
    result = np.zeros_like(bands)
    for column in range(columns):
        for other in range(max(0, column - int(2 * sigma)), min(columns, column + int(2 * sigma) + 1)):
            weight = np.float32(np.exp(-0.5 * ((other - column) / sigma) ** 2))
            shift = int(np.floor((other - column) * rise + 0.5))
            source, target = bands[other, max(shift, 0) :], result[column, max(-shift, 0) :]
            for row in range(rows - abs(shift)):
                target[row] += weight * source[row]
    return result


@kernel
def _smooth_along(bands: Array, rise: Array, sigma: float) -> Array:
    columns, rows = bands.shape
    result = np.zeros_like(bands)
    for column in range(columns):
        for other in range(max(0, column - int(2.5 * sigma)), min(columns, column + int(2.5 * sigma) + 1)):
            weight = np.exp(-0.5 * ((other - column) / sigma) ** 2)
            for row in range(rows):
                at = row + (other - column) * rise[column, row]
                if 0 <= at < rows - 1:
                    part = at - int(at)
                    result[column, row] += weight * (
                        (1 - part) * bands[other, int(at)] + part * bands[other, int(at) + 1]
                    )
    return result


@kernel
def _trace(crest: Array, rise: Array, seeds: Array, reach: float) -> Array:
    """Rows of (ridge, column, row). Strong ridges are traced first and keep their points."""
    columns, rows = crest.shape
    free = crest.copy()
    points = np.empty((crest.sum(), 3), np.int64)
    count = 0
    for ridge in range(len(seeds)):
        if not free[seeds[ridge, 0], seeds[ridge, 1]]:
            continue
        for way in (1, -1):
            column, expected = seeds[ridge, 0] + min(way, 0), float(seeds[ridge, 1])
            while 0 <= column < columns:
                best = -1
                for row in range(max(0, int(np.ceil(expected - reach))), min(rows, int(expected + reach) + 1)):
                    if free[column, row] and (best < 0 or abs(row - expected) < abs(best - expected)):
                        best = row
                if best < 0:
                    break
                free[column, best] = False
                points[count, 0], points[count, 1], points[count, 2] = ridge, column, best
                count += 1
                # Following only half of each jump keeps a ridge from climbing into a capital.
                expected += 0.5 * (best - expected) + way * rise[column, best]
                column += way
    return points[:count]
