"""Whole scans in small, from which the model learns leaves, zones and tables.

Ground truth has zones but no leaves. So what is surely paper, surround or fold is read off the real pages, the rest is
left unknown, and most scans are composed: a leaf on a scanner bed, two leaves as an open book, or loose slips.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from deslant_core.imaging import Affine, Array, Grey, apply, corners, levelling
from deslant_core.line_model import line_middles
from deslant_core.zones import FOUND, MAIN, MARGIN, TABLE

from . import wear
from .hands import Random
from .pages import LabelledPage
from .patches import chances_of

#: In pixels: the longer side of a scene.
_SIDE = 400
#: The values of a label.
NO, UNKNOWN, YES = 0, 128, 255
#: The channels of a scene's `layers`.
GREY, ON_LEAF, ON_FOLD = range(3)
#: Paper ends where its light changes by this share within a few pixels. What has under this share of it is no paper.
_EDGE, _SURROUND = 0.07, 0.45
#: An open book is at least this many times as wide as high. Its fold lies within this share of that from the middle.
_WIDE, _FOLD_REACH = 1.0, 0.12
#: Shares of the scenes: as scanned, on a bed, an open book, slips, and a wide part of a page. And of drawn registers.
_KINDS, _REGISTERS = (0.45, 0.13, 0.27, 0.1, 0.05), 0.1
#: Shares of the pages of text that get further notes; and of those in one column that get a wide margin for them.
_ANNOTATED, _WIDE_MARGIN = 0.3, 0.15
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
    scale = _SIDE / max(page.image.shape)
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


class Scenes:
    """An endless supply."""

    def __init__(self, pages: Sequence[LabelledPage], registers: Sequence[LabelledPage]) -> None:
        self._scenes = [scene_of(page) for page in (*pages, *registers) if page.lines]
        # Pages with zones besides the main one have most to teach.
        chances = chances_of(pages) * [1 + 2 * (scene.zones > 0).any() for scene in self._scenes[: len(pages)]]
        others = len(self._scenes) - len(pages)
        self._chances = np.r_[chances / chances.sum(), np.full(others, _REGISTERS / max(others, 1))]
        self._chances /= self._chances.sum()

    def draw(self, random: Random) -> Scene:
        """One scene, as another scanner would have seen it."""
        kinds = (self._as_scanned, self._on_a_bed, self._open_book, self._slips, self._wide_part)
        scene = kinds[random.choice(len(kinds), p=_KINDS)](random)
        for _ in range(random.choice([0, 0, 1, 3]) * scene.in_table.any()):
            scene = _run_together(scene, random)
        layers = scene.layers[:, ::-1].copy() if (flip := random.random() < 0.25) else scene.layers.copy()
        layers[..., GREY] = _lit(np.ascontiguousarray(layers[..., GREY]), random)
        # Lines as the model finds them: some are missing, and their ends and sizes differ.
        kept = random.random(len(scene.sizes)) > random.choice([0, 0.03, 0.1])
        middles = scene.middles + random.normal(0, 0.12, (len(kept), 1, 2)) * scene.sizes[:, None, None]
        middles = middles * (-1, 1) + (scene.size[0] - 1, 0) if flip else middles
        sizes = scene.sizes ** (power := random.uniform(0.5, 1)) * np.median(np.r_[scene.sizes, 8]) ** (1 - power)
        sizes *= np.exp(random.normal(0, 0.08, len(kept)))
        return Scene(layers, middles[kept], sizes[kept], scene.zones[kept], scene.in_table[kept])

    def _any(self, random: Random) -> Scene:
        scene = self._scenes[random.choice(len(self._scenes), p=self._chances)]
        is_text = (scene.zones == 0).sum() > 5 and not scene.in_table.any()
        if is_text and _is_one_column(scene) and random.random() < _WIDE_MARGIN:
            scene, room = _with_wide_margin(scene, random)
            for _ in range(random.integers(1, 5)):
                scene = _with_note(scene, random, room)
        for _ in range(random.integers(1, 9) * (is_text and random.random() < _ANNOTATED)):
            scene = _with_note(scene, random)
        return scene

    def _single(self, random: Random) -> Scene:
        """One that is known to have no fold, if that turns up soon."""
        scenes = (self._any(random) for _ in range(20))
        return next((scene for scene in scenes if not scene.layers[::8, :, ON_FOLD].any()), self._any(random))

    def _as_scanned(self, random: Random) -> Scene:
        scene = self._any(random)
        paper = int(np.median(scene.layers[::8, ::8, GREY]))
        size = scene.size * random.uniform(0.93, 1.05, 2)
        around = _flat(size, paper, UNKNOWN)
        return around.with_on_it(scene, _placed(scene, size / 2, 1.0, random.normal(0, 0.8)))

    def _on_a_bed(self, random: Random) -> Scene:
        return _laid_on_a_bed(self._any(random).leaf(), random)

    def _wide_part(self, random: Random) -> Scene:
        """Two columns on a wide sheet are no open book."""
        scene = self._single(random)
        width, height = scene.size.tolist()
        top = int(random.uniform(0, 0.4) * height)
        part = scene.part(0, top, width, top + max(16, int(width * random.uniform(0.4, 0.9))))
        return replace(part, zones=np.where(part.zones == 0, 0, -1))

    def _open_book(self, random: Random) -> Scene:
        first, cut = self._single(random), random.random() < 0.55
        if first.in_table.mean() > 0.5 and first.size[0] > first.size[1]:  # a register that runs across the fold
            book, fold = first.leaf(), _emptiest_column(first.leaf())
        else:
            pair = [first, first if random.random() < 0.4 else self._single(random)]
            book, fold = _side_by_side([scene.leaf() if cut else scene for scene in pair], random)
        x, grey = np.arange(book.size[0]) - fold, book.layers[..., GREY]
        shadow = random.uniform(0.08, 0.7) * np.exp(-np.abs(x) / np.exp(random.uniform(-0.3, 2.6)))
        shadow *= np.where(x * random.choice([-1, 1]) > 1, random.choice([1, 1, 0.3]), 1)
        layers = book.layers.copy()
        layers[..., GREY] = grey * (
            1 - shadow * np.linspace(random.uniform(0.5, 1.2), random.uniform(0.5, 1.2), len(grey))[:, None]
        )
        layers[:, np.abs(x) < 5, ON_FOLD], layers[:, np.abs(x) < 2.5, ON_FOLD] = UNKNOWN, YES
        book = replace(book, layers=layers)
        return _laid_on_a_bed(book, random) if cut and random.random() < 0.6 else book

    def _slips(self, random: Random) -> Scene:
        counts = np.array([(2, 1), (2, 1), (1, 2), (2, 2), (3, 1)][random.integers(5)])
        cell = random.uniform(130, 220, 2)
        slips = [self._slip(random) for _ in range(counts.prod())]
        scene, most = _bed(cell * counts, slips[0], random), random.choice([3, 12, 35])
        for n, slip in enumerate(slips):
            degrees = random.uniform(-most, most) * (n > 0 or random.random() < 0.5)
            scale = random.uniform(0.75, 0.97) * (cell / (np.abs(levelling(degrees)[:, :2]) @ slip.size)).min()
            centre = (np.array([n % counts[0], n // counts[0]]) + 0.5) * cell
            scene = scene.with_on_it(slip, _placed(slip, centre, scale, degrees))
        return scene

    def _slip(self, random: Random) -> Scene:
        leaf = self._single(random).leaf()
        width, height = leaf.size.tolist()
        top = int(random.uniform(0, 0.4) * height)
        part = leaf.part(0, top, width, top + max(8, int(random.uniform(0.25, 0.6) * height)))
        return leaf if random.random() < 0.4 else replace(part, zones=np.where(part.zones == 0, 0, -1))


def _is_one_column(scene: Scene) -> bool:
    x = scene.middles[scene.zones == 0][..., 0]
    return bool(np.median(np.ptp(x, axis=1)) > 0.65 * np.ptp(x))


def _with_wide_margin(scene: Scene, random: Random) -> tuple[Scene, float]:
    """As clerks left one on the left, up to half of the leaf, for answers and additions; and how wide that is."""
    leaf = scene.leaf()
    room = random.uniform(0.3, 0.95) * np.ptp(scene.middles[scene.zones == 0][..., 0])
    sheet = _flat(leaf.size + np.array([room, 0]), int(np.quantile(leaf.layers[..., GREY], 0.7)), YES)
    wide = sheet.with_on_it(leaf, _placed(leaf, leaf.size / 2 + (room, 0), 1.0, 0.0))
    # Whatever stood beside the text no longer stands at the leaf's edge.
    return (replace(wide, zones=np.where(wide.zones > 1, -1, wide.zones)), room) if 0 in wide.zones else (scene, 0.0)


def _with_note(scene: Scene, random: Random, room: float = 0.0) -> Scene:
    """A few lines in the margin, or small ones at the foot, if they fit where they fall. One with `room` fills that."""
    main, usual = scene.middles[scene.zones == 0].reshape(-1, 2), float(np.median(scene.sizes))
    (left, top), (right, bottom), gap = main.min(axis=0), main.max(axis=0), usual * random.uniform(0.2, 1.5)
    size, count = usual * random.uniform(0.55, 1), random.choice([1, 1, 1, 2, 3, 5, 9, 16])
    width, y = min(size * random.uniform(1.5, 11), 0.55 * (right - left)), random.uniform(top + usual, bottom)
    x = right + gap if random.random() < 0.5 else left - gap - width
    if room:
        size, width = usual * random.uniform(0.65, 1.05), room * random.uniform(0.6, 1)
        count = 1 + int(random.uniform(0.05, 0.7) * (bottom - top) / size)
        x, y = left - gap - width, top + random.random() * max(bottom - top - count * size, 0)
    elif random.random() < 0.1:
        size, width = min(size, 0.72 * usual), (right - left) * random.uniform(0.3, 1)
        x, y = left + random.random() * (right - left - width), bottom + usual + gap
    starts = np.c_[np.full(count, x), y + size * np.arange(count)]
    middles = np.linspace(
        starts, starts + np.outer(random.uniform(0.55, 1, count), (width, 0)), scene.middles.shape[1], axis=1
    )
    low, high = middles.min(axis=(0, 1)) - size / 2, middles.max(axis=(0, 1)) + size / 2
    others = scene.middles[scene.zones != 0].reshape(-1, 2)
    if (
        (low < 0).any()
        or (high > scene.size - 1).any()
        or ((others > low - size) & (others < high + size)).all(axis=1).any()
    ):
        return scene
    layers, ink = scene.layers.copy(), np.zeros(scene.layers.shape[:2], np.uint8)
    if (layers[middles[..., 1].astype(int), middles[..., 0].astype(int), ON_LEAF] == NO).any():
        return scene
    cv2.polylines(ink, list(middles.astype(np.int32, order="C")), False, (1,), max(1, int(0.3 * size)))
    layers[ink > 0, GREY] = layers[ink > 0, GREY] * (1 - random.uniform(0.1, 0.5) * random.random(int(ink.sum())))
    margin = np.full(count, FOUND.index(MARGIN))
    return scene.plus(Scene(layers, middles, np.full(count, size), margin, np.zeros(count, bool)))


def _run_together(scene: Scene, random: Random) -> Scene:
    """Neighbouring cells as one line, as they may be found before the table is known."""
    starts, ends, middles = scene.middles[:, 0], scene.middles[:, -1], scene.middles.copy()
    apart = np.abs(starts - ends[:, None]) / scene.sizes[:, None, None]
    kept, free = np.ones(len(starts), bool), scene.in_table & (random.random(len(starts)) < 0.8)
    for left, right in np.argwhere((apart < (1.2, 0.3)).all(axis=2) & (starts[:, 0] > starts[:, None, 0])).tolist():
        if free[left] and free[right]:
            middles[left] = np.linspace(starts[left], ends[right], middles.shape[1])
            free[left] = free[right] = kept[right] = False
    return Scene(scene.layers, middles[kept], scene.sizes[kept], scene.zones[kept], scene.in_table[kept])


def _lit(grey: Grey, random: Random) -> Grey:
    """In other tones and under uneven light."""
    tones = 255 * random.uniform(0.7, 1.1) * (np.arange(256) / 255) ** np.exp(random.normal(0, 0.3))
    light = 255 - np.abs(random.normal(0, random.choice([0, 10, 30]), random.integers(2, 7, 2))).clip(0, 120)
    light = cv2.resize(light.astype(np.uint8), grey.shape[::-1])
    return cv2.multiply(cv2.LUT(grey, tones.clip(0, 255).astype(np.uint8)), light, scale=1 / 255)


def _flat(size: Array, shade: int, leaf: int) -> Scene:
    layers = np.full((*np.maximum(size[::-1], 8).astype(int), 3), (shade, leaf, NO), np.uint8)
    return Scene(layers, line_middles([], np.zeros(0)), np.zeros(0), np.zeros(0, int), np.zeros(0, bool))


def _placed(scene: Scene, centre: Array, scale: float, degrees: float) -> Affine:
    linear = scale * levelling(degrees)[:, :2]
    return np.c_[linear, centre - linear @ scene.size / 2]


def _bed(size: Array, leaf: Scene, random: Random) -> Scene:
    """Black, white or grey, and never just the paper's shade. Rulers and labels lie at its rim."""
    paper = int(np.median(leaf.layers[..., GREY]))
    shades = np.array([random.integers(45), random.integers(235, 256), random.integers(256)])
    shade = int(next(own for own in (*random.permutation(shades), 0, 255) if not -8 <= own - paper <= 5))
    bed = _flat(size, shade, NO)
    for _ in range(random.choice([0, 0, 1, 3])):
        start, axis = random.uniform(0, 1, 2) * size, random.integers(2)
        start[axis] = random.choice([0.01, 0.95]) * size[axis]
        end = start + np.where(np.arange(2) == axis, 0.04, random.uniform(0.05, 0.5)) * size
        cv2.rectangle(
            bed.layers, start.astype(int).tolist(), end.astype(int).tolist(), (int(random.integers(256)),), -1
        )
    return bed


def _laid_on_a_bed(leaf: Scene, random: Random) -> Scene:
    room = leaf.size * random.uniform(0.02, random.choice([0.15, 0.7]), 2)
    bed, centre = _bed(leaf.size + room, leaf, random), leaf.size / 2 + room * random.uniform(0, 1, 2)
    matrix = _placed(leaf, centre, 1.0, random.normal(0, 1.2))
    if random.random() < 0.3:  # the boards of a binding
        boards = _flat(leaf.size + random.uniform(4, 16), int(random.integers(20, 110)), NO)
        bed = bed.with_on_it(boards, _placed(boards, centre, 1.0, random.normal(0, 1)))
    return bed.with_on_it(leaf, matrix)


def _side_by_side(pair: list[Scene], random: Random) -> tuple[Scene, float]:
    """Two leaves of one height, of which one may be blank; and where they meet."""
    if random.random() < 0.12:
        layers = pair[at := int(random.integers(2))].layers.copy()
        layers[..., GREY] = wear.paper_of(np.ascontiguousarray(layers[..., GREY]), 30)
        pair[at] = replace(_flat(np.ones(2), 0, NO), layers=layers)
    scales = [0.75 * _SIDE / max(scene.size[1], scene.size[0] / 1.2) for scene in pair]
    widths = [scale * scene.size[0] for scale, scene in zip(scales, pair, strict=True)]
    height = max(scale * scene.size[1] for scale, scene in zip(scales, pair, strict=True))
    book = _flat(np.array([sum(widths), height]), int(np.median(pair[0].layers[..., GREY])), UNKNOWN)
    for scene, scale, x in zip(pair, scales, (widths[0] / 2, widths[0] + widths[1] / 2), strict=True):
        book = book.with_on_it(scene, _placed(scene, np.array([x, height / 2]), scale, random.normal(0, 0.5)))
    return book, widths[0]


def _emptiest_column(scene: Scene) -> float:
    x = scene.size[0] * np.linspace(0.42, 0.58, 30)
    left, right = np.sort(scene.middles[:, [0, -1], 0]).T
    return float(x[((left[:, None] < x + 3) & (right[:, None] > x - 3)).sum(axis=0).argmin()])
