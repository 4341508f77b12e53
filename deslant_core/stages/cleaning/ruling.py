"""Printed ruling, divided out of the scan at its full size.

Such rules are straight and parallel, and the ink lies on top of them. So the share of light that a rule lets through
can be read off between the strokes, and dividing by it gives the writing back as on plain paper. Whatever that leaves,
such as black, dotted or crooked rules, is found as non-text marks.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...imaging import (
    Affine,
    Array,
    Grey,
    Mesh,
    angle,
    apply,
    compose,
    invert,
    kernel,
    paired,
    runs_within,
    scaling,
    stretches,
    tangent,
    warp,
)
from .ground import THIRDS

#: Slopes are sought within the first of these, 5 degrees, and then within the second of the best, in so many columns.
_REACHES, _COLUMNS = (0.0875, 0.002), 24
#: Shares of a reach, the smallest first, so that it wins a tie.
_TRIED = np.array(sorted(np.arange(-50, 51) / 50, key=abs))
#: In main bodies: the steps in which a rule is sampled, a length in which it shows bare somewhere, and its widest.
_STEP, _BARE_WITHIN, _WIDEST = 0.12, 8.0, 0.5
#: Of 255: a rule lets less light through than the first. Under the second, too little of the writing is left.
_PALEST, _DARKEST = 247, 70
#: Share of a row's rule that must have been found as non-text marks. The others are underlines.
_CONFIRMED = 0.5
#: So many steps are kept as one.
_KEPT_EVERY = 8
#: In main bodies: the side of the middle of the page, in which crossings are looked at. And a clear rule's light.
_SAMPLED, _CLEAR = 40, 200


@dataclass(frozen=True)
class Ruling:
    """Rules of one direction, as the rows of an image of the light that they let through."""

    light: Grey
    to_scan: Affine
    #: Whether it was printed at once with the ruling across it, so that their crossings are no darker than either.
    at_once: bool = False

    def on(self, from_scan: Affine, size: tuple[int, int]) -> Grey:
        """That light, in an image of this width and height."""
        matrix, (width, height) = compose(from_scan, self.to_scan), size
        if abs(matrix[1, 0]) > abs(matrix[0, 0]):  # the rules run down it, and so every row meets them all
            return warp(cv2.transpose(self.light), matrix[:, [1, 0, 2]], size, 255)
        starts, ends = stretches(self.light.min(axis=1) < 255)
        comb = paired(np.array([-1, 1, 1, -1]) * self.light.shape[1], np.c_[starts - 1, starts - 1, ends, ends])
        runs = runs_within(apply(matrix, comb.reshape(-1, 2)), height, width)
        return Mesh.of(invert(matrix), height, width).cut(self.light, height, width, 255, runs)


def find_ruling(grey: Grey, non_text: Grey, factor: float, body: float) -> tuple[Ruling, ...]:
    """In a scan with dark ink, whose `non_text` is known at a size that is `factor` times smaller."""
    found = (_along(grey, non_text, factor, body, np.eye(2, 3)[::way]) for way in (1, -1))
    rulings = tuple(ruling for ruling in found if ruling)
    return (rulings[0], replace(rulings[1], at_once=True)) if _printed_at_once(grey, rulings, body) else rulings


def light_of(rulings: tuple[Ruling, ...], from_scan: Affine, size: tuple[int, int]) -> Grey:
    """The light that one or more rulings let through together, in an image of this width and height."""
    light = rulings[0].on(from_scan, size)
    for ruling in rulings[1:]:
        own = ruling.on(from_scan, size)
        light = cv2.min(light, own, light) if ruling.at_once else cv2.multiply(light, own, light, scale=1 / 255)
    return light


def without_ruling(grey: Grey, rulings: tuple[Ruling, ...]) -> Grey:
    """The scan, with dark ink, as on plain paper."""
    if not rulings:
        return grey
    light = light_of(rulings, np.eye(2, 3), (grey.shape[1], len(grey)))
    return cv2.divide(grey, light, light, scale=255)


def _printed_at_once(grey: Grey, rulings: tuple[Ruling, ...], body: float) -> bool:
    if len(rulings) < 2:
        return False
    top, left = (max(0, side - round(_SAMPLED * body)) // 2 for side in grey.shape)
    middle = grey[top : len(grey) - top, left : grey.shape[1] - left]
    lights = np.array([ruling.on(np.c_[np.eye(2), (-left, -top)], middle.shape[::-1]) for ruling in rulings])
    darker, paler = lights.min(axis=0), lights.max(axis=0)
    crossing, bare = paler < _CLEAR, darker > _PALEST
    if not (crossing.any() and bare.any()):
        return False
    left_over = np.median(255.0 * middle[crossing] / np.maximum(darker[crossing], 1)) / max(np.median(middle[bare]), 1)
    return bool(left_over**2 > np.median(paler[crossing]) / 255)


def _along(grey: Grey, non_text: Grey, factor: float, body: float, axes: Affine) -> Ruling | None:
    """`axes` leads from the scan to the directions along the rules and across them."""
    step, (length, height) = max(1, round(_STEP * body)), (axes[:, :2] @ grey.shape[::-1]).astype(int).tolist()
    slope = _slope(grey, non_text, factor, body) if axes[0, 0] else _slope(grey.T, non_text.T, factor, body)
    rise = int(np.ceil(abs(slope) * length))
    to_rows = compose(np.array([[1 / step, 0, 0], [-slope, 1, rise * (slope > 0)]]), axes)
    size = length // step + 1, height + rise
    bare = cv2.blur(warp(grey, to_rows, size, 255), (2, 1))
    bare = cv2.morphologyEx(bare, cv2.MORPH_CLOSE, np.ones((1, round(_BARE_WITHIN * body / step) | 1), np.uint8))
    bare = np.ascontiguousarray(bare[:, ::_KEPT_EVERY])
    to_rows[0] /= _KEPT_EVERY
    paper = cv2.morphologyEx(bare, cv2.MORPH_CLOSE, np.ones((_across(body), 1), np.uint8))
    light = cv2.divide(bare, np.maximum(paper, 1), scale=255)
    known = warp(non_text, compose(to_rows, scaling(factor)), (light.shape[1], len(light)), 0) > 0
    ruled = light < _PALEST
    rows = (ruled & known).sum(axis=1) > np.maximum(
        _CONFIRMED * ruled.sum(axis=1), _BARE_WITHIN * body / step / _KEPT_EVERY
    )
    too_dark = cv2.erode(light, np.ones((5, 1), np.uint8)) < _DARKEST
    light[~rows[:, None] | too_dark] = 255
    if light.min() >= _PALEST:
        return None
    return Ruling(np.pad(light, ((0, 0), (0, 1)), mode="edge"), invert(to_rows))


def _slope(grey: Grey, non_text: Grey, factor: float, body: float) -> float:
    """That at which the non-text marks' pixels, in a few of the scan's columns, line up best."""
    step = THIRDS * max(1, non_text.shape[1] // _COLUMNS // THIRDS)
    known = non_text[np.minimum(np.arange(len(grey)) / factor, len(non_text) - 1).astype(int), ::step] > 0
    columns = np.ascontiguousarray(grey[:, :: round(step * factor)])
    darkness = cv2.morphologyEx(columns, cv2.MORPH_BLACKHAT, np.ones((_across(body), 1), np.uint8))
    y, x = (known[: len(darkness), : darkness.shape[1]] & (darkness[: len(known), : known.shape[1]] > 0)).nonzero()
    return _lined_up([(x * step * factor, y, darkness[y, x])], 0.0)


def skew_of_rules(non_text: Grey, about_deg: float) -> float:
    """In degrees, from those that run across the page and those that run down it together."""
    points = []
    for image, way in ((non_text, 1), (non_text.T, -1)):
        step = max(1, image.shape[1] // _COLUMNS)
        y, x = image[:, ::step].nonzero()
        points.append((way * step * x, y, image[y, step * x]))
    return -angle(_lined_up(points, -tangent(about_deg)))


def _lined_up(points: list[tuple[Array, Array, Array]], best: float) -> float:
    """The slope, near this one, at which these sets of x, y and darkness fall into the narrowest rows."""
    for reach in _REACHES:
        slopes, sharpness = best + reach * _TRIED, np.zeros(len(_TRIED))
        for x, y, darkness in points:
            rise = int(np.abs(x).max(initial=0) * np.abs(slopes).max()) + 2
            rows, places = np.empty(int(y.max(initial=0)) + 2 * rise, np.int64), np.empty(len(x), np.uint32)
            _add_sharpness(x.astype(np.float64), y + (rise + 0.5), darkness, slopes, places, rows, sharpness)
        best = float(slopes[sharpness.argmax()])
    return best


@kernel
def _add_sharpness(
    x: Array, y: Array, darkness: Array, slopes: Array, places: Array, rows: Array, result: Array
) -> None:
    """`places` and `rows` are room to work in."""
    for k in range(len(slopes)):
        slope, total = slopes[k], 0
        for row in range(len(rows)):
            rows[row] = 0
        for i in range(len(x)):  # by itself, so that it vectorises
            places[i] = np.int32(y[i] - slope * x[i])
        for i in range(len(x)):
            rows[places[i]] += darkness[i]
        for row in range(len(rows) - 1):
            total += (rows[row + 1] - rows[row]) ** 2
        result[k] += total


def _across(body: float) -> int:
    return max(7, round(_WIDEST * body) | 1)
