"""A whole scan in small, with labels for its leaves, fold, zones and tables.

Ground truth has zones but no leaves. So what is surely paper, surround or fold is read off the image, and the rest is
left unknown.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from deslant_core.imaging import Affine, Array, Grey, apply, corners, levelling
from deslant_core.line_model import line_middles
from deslant_core.zones import FOUND, MAIN, TABLE

from .pages import LabelledPage

#: In pixels: the longer side of a scene.
SIDE = 400
#: The values of a label.
NO, UNKNOWN, YES = 0, 128, 255
#: The channels of a scene's `layers`.
GREY, ON_LEAF, ON_FOLD = range(3)
#: Paper ends where its light changes by this share within a few pixels. What has under this share of it is no paper.
_EDGE, _SURROUND = 0.07, 0.45
#: An open book is at least this many times as wide as high. Its fold lies within this share of that from the middle.
_WIDE, _FOLD_REACH = 1.0, 0.12
#: A page without main text has no more lines than this.
_MOST_OTHER_LINES = 12


@dataclass(frozen=True)
class Scene:
    """A scan with its labels. A line's zone is its place in `FOUND`, or -1 where that is not known."""

    layers: Array
    middles: Array
    sizes: Array
    zones: Array
    in_table: Array

    @property
    def size(self) -> Array:
        """Width and height."""
        return np.array(self.layers.shape[1::-1])

    def part(self, left: int, top: int, right: int, bottom: int) -> "Scene":
        """With the lines whose centres lie in it."""
        centres = self.middles.mean(axis=1)
        kept = ((centres >= (left, top)) & (centres < (right, bottom))).all(axis=1)
        layers, middles = self.layers[top:bottom, left:right].copy(), self.middles[kept] - (left, top)
        return Scene(layers, middles, self.sizes[kept], self.zones[kept], self.in_table[kept])

    def leaf(self) -> "Scene":
        """The part that is surely paper."""
        left, top, width, height = cv2.boundingRect((self.layers[..., ON_LEAF] == YES).view(np.uint8))
        return self.part(left, top, left + width, top + height)

    def with_on_it(self, other: "Scene", matrix: Affine) -> "Scene":
        """The other scene is laid on this one."""
        size, layers = self.size.tolist(), self.layers.copy()
        cover = cv2.warpAffine(np.ones(other.layers.shape[:2], np.uint8), matrix, size, flags=cv2.INTER_NEAREST)
        cv2.copyTo(cv2.warpAffine(other.layers, matrix, size, borderMode=cv2.BORDER_REPLICATE), cover, layers)
        scale = np.sqrt(abs(np.linalg.det(matrix[:, :2])))
        return self.plus(Scene(layers, apply(matrix, other.middles), other.sizes * scale, other.zones, other.in_table))

    def plus(self, other: "Scene") -> "Scene":
        """The other's image, with the lines of both."""
        names = ("middles", "sizes", "zones", "in_table")
        return Scene(other.layers, *(np.concatenate([getattr(self, name), getattr(other, name)]) for name in names))


def scene_of(page: LabelledPage) -> Scene:
    """A page as it was scanned."""
    scale = SIDE / max(page.image.shape)
    grey = cv2.resize(page.image, np.maximum(np.array(page.image.shape[::-1]) * scale, 8).astype(int).tolist(),
                      interpolation=cv2.INTER_AREA)  # fmt: skip
    sizes = scale * np.array([line.size for line in page.lines])
    middles = line_middles([scale * (line.baseline + 0.5) - 0.5 for line in page.lines], sizes)
    named = [MAIN if line.zone == TABLE else line.zone for line in page.lines]
    places = np.array([FOUND.index(name) if name in FOUND else -1 for name in named])
    if np.sum(places > 0) > _MOST_OTHER_LINES and 0 not in places:  # the main text was given the wrong type
        places[:] = -1
    leaf = _paper(grey, middles, scale * page.size) if page.real else np.full_like(grey, YES)
    fold = _fold(grey, middles) if page.real else np.zeros_like(grey)
    in_table = np.array([line.zone == TABLE for line in page.lines])
    return Scene(np.dstack([grey, leaf, fold]), middles, sizes, places, in_table)


def _paper(grey: Grey, middles: Array, size: float) -> Grey:
    """From the lines outwards, to the first edge on each side."""
    bare = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((max(3, round(size)) | 1,) * 2, np.uint8))
    points, limit = middles.reshape(-1, 2), np.array(grey.shape[::-1])
    low = np.clip(points.min(axis=0) - size, 0, limit - 4).astype(int)
    high = np.clip(points.max(axis=0) + size, low + 4, limit).astype(int)
    paper, box = float(np.median(bare[low[1] : high[1], low[0] : high[0]])), []
    for axis, band in enumerate((grey[low[1] : high[1]], grey[:, low[0] : high[0]].T)):
        shades = np.median(band, axis=0).astype(np.float32)[None]
        steps = cv2.morphologyEx(shades, cv2.MORPH_GRADIENT, np.ones((1, 5), np.uint8))[0]
        edges = np.flatnonzero((steps > _EDGE * paper) | (shades[0] < (1 - 3 * _EDGE) * paper))
        box.append(slice(edges[edges < low[axis]].max(initial=0), edges[edges >= high[axis]].min(initial=limit[axis])))
    labels = np.where(bare < _SURROUND * paper, NO, UNKNOWN).astype(np.uint8)
    for x, y in corners(*limit).astype(int).tolist():  # a white bed, which is flat and lighter than the paper
        if bare[y, x] > max(paper * (1 + _EDGE / 2), np.quantile(bare[box[1], box[0]], 0.9) + 2):
            filled = cv2.floodFill(
                bare, None, (x, y), (0,), (3,), (3,), cv2.FLOODFILL_FIXED_RANGE | cv2.FLOODFILL_MASK_ONLY
            )[2]
            labels[filled[1:-1, 1:-1] > 0] = NO
    labels[box[1], box[0]] = YES
    return labels


def _fold(grey: Grey, middles: Array) -> Grey:
    """A wide scan has one if no line crosses its middle, and its writing is no wider on one side than on the other."""
    (height, width), labels = grey.shape, np.zeros_like(grey)
    x, (left, right) = np.arange(width), np.sort(middles[:, [0, -1], 0]).T
    crossed = ((left[:, None] < x) & (right[:, None] > x)).sum(axis=0)
    free = (np.abs(x / width - 0.5) < _FOLD_REACH) & (crossed <= 0.02 * len(middles))
    if width < _WIDE * height or not free.any():
        return labels
    shades = np.median(grey, axis=0).astype(np.float32)[None]
    at = int((free * cv2.morphologyEx(shades, cv2.MORPH_BLACKHAT, np.ones((1, 15), np.uint8))[0]).argmax())
    sides = (x[(crossed > 2) & (x < at)], x[(crossed > 2) & (x > at)])
    written = [np.ptp(side) for side in sides if len(side)]
    is_book = free[at] and written and min(written) > 0.7 * max(written)
    labels[:, np.abs(x - at) < 6 if is_book else free] = UNKNOWN
    labels[height // 8 : -height // 8, max(at - 2, 0) : at + 3] |= YES * bool(is_book)
    return labels


def flat(size: Array, shade: int, leaf: int) -> Scene:
    """One shade without lines, labelled as `leaf`."""
    layers = np.full((*np.maximum(size[::-1], 8).astype(int), 3), (shade, leaf, NO), np.uint8)
    return Scene(layers, line_middles([], np.zeros(0)), np.zeros(0), np.zeros(0, int), np.zeros(0, bool))


def placed(scene: Scene, centre: Array, scale: float, degrees: float) -> Affine:
    """The way from the scene to one in which it lies about this centre."""
    linear = scale * levelling(degrees)[:, :2]
    return np.c_[linear, centre - linear @ scene.size / 2]
