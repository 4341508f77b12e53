"""The scans from which the model learns leaves, zones and tables.

Most are composed: a leaf on a scanner bed, two leaves as an open book, or loose slips.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, levelling

from . import wear
from .hands import Random
from .marginalia import annotated
from .pages import LabelledPage
from .patches import chances_of
from .scene_labels import GREY, NO, ON_FOLD, SIDE, UNKNOWN, YES, Scene, flat, placed, scene_of

#: Shares of the scenes: as scanned, on a bed, an open book, slips, and a wide part of a page. And of drawn registers.
_KINDS, _REGISTERS = (0.45, 0.13, 0.27, 0.1, 0.05), 0.1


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
        return annotated(self._scenes[random.choice(len(self._scenes), p=self._chances)], random)

    def _single(self, random: Random) -> Scene:
        """One that is known to have no fold, if that turns up soon."""
        scenes = (self._any(random) for _ in range(20))
        return next((scene for scene in scenes if not scene.layers[::8, :, ON_FOLD].any()), self._any(random))

    def _as_scanned(self, random: Random) -> Scene:
        scene = self._any(random)
        paper = int(np.median(scene.layers[::8, ::8, GREY]))
        size = scene.size * random.uniform(0.93, 1.05, 2)
        around = flat(size, paper, UNKNOWN)
        return around.with_on_it(scene, placed(scene, size / 2, 1.0, random.normal(0, 0.8)))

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
            scene = scene.with_on_it(slip, placed(slip, centre, scale, degrees))
        return scene

    def _slip(self, random: Random) -> Scene:
        leaf = self._single(random).leaf()
        width, height = leaf.size.tolist()
        top = int(random.uniform(0, 0.4) * height)
        part = leaf.part(0, top, width, top + max(8, int(random.uniform(0.25, 0.6) * height)))
        return leaf if random.random() < 0.4 else replace(part, zones=np.where(part.zones == 0, 0, -1))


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


def _bed(size: Array, leaf: Scene, random: Random) -> Scene:
    """Black, white or grey, and never just the paper's shade. Rulers and labels lie at its rim."""
    paper = int(np.median(leaf.layers[..., GREY]))
    shades = np.array([random.integers(45), random.integers(235, 256), random.integers(256)])
    shade = int(next(own for own in (*random.permutation(shades), 0, 255) if not -8 <= own - paper <= 5))
    bed = flat(size, shade, NO)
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
    matrix = placed(leaf, centre, 1.0, random.normal(0, 1.2))
    if random.random() < 0.3:  # the boards of a binding
        boards = flat(leaf.size + random.uniform(4, 16), int(random.integers(20, 110)), NO)
        bed = bed.with_on_it(boards, placed(boards, centre, 1.0, random.normal(0, 1)))
    return bed.with_on_it(leaf, matrix)


def _side_by_side(pair: list[Scene], random: Random) -> tuple[Scene, float]:
    """Two leaves of one height, of which one may be blank; and where they meet."""
    if random.random() < 0.12:
        layers = pair[at := int(random.integers(2))].layers.copy()
        layers[..., GREY] = wear.paper_of(np.ascontiguousarray(layers[..., GREY]), 30)
        pair[at] = replace(flat(np.ones(2), 0, NO), layers=layers)
    scales = [0.75 * SIDE / max(scene.size[1], scene.size[0] / 1.2) for scene in pair]
    widths = [scale * scene.size[0] for scale, scene in zip(scales, pair, strict=True)]
    height = max(scale * scene.size[1] for scale, scene in zip(scales, pair, strict=True))
    book = flat(np.array([sum(widths), height]), int(np.median(pair[0].layers[..., GREY])), UNKNOWN)
    for scene, scale, x in zip(pair, scales, (widths[0] / 2, widths[0] + widths[1] / 2), strict=True):
        book = book.with_on_it(scene, placed(scene, np.array([x, height / 2]), scale, random.normal(0, 0.5)))
    return book, widths[0]


def _emptiest_column(scene: Scene) -> float:
    x = scene.size[0] * np.linspace(0.42, 0.58, 30)
    left, right = np.sort(scene.middles[:, [0, -1], 0]).T
    return float(x[((left[:, None] < x + 3) & (right[:, None] > x - 3)).sum(axis=0).argmin()])
