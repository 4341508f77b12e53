"""Marginal notes that are drawn into a scene, since few real pages have any."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from deslant_core.imaging import Array
from deslant_core.zones import FOUND, MARGIN

from .hands import Random
from .scene_labels import GREY, NO, ON_LEAF, YES, Scene, flat, placed

#: Shares of the pages of text that get notes; and of those in one column that get a wide margin for them.
_ANNOTATED, _WIDE_MARGIN = 0.3, 0.15


@dataclass(frozen=True)
class _Note:
    """Where its first line begins, in pixels of the scene, and how much writing it has."""

    x: float
    y: float
    width: float
    size: float
    lines: int


def annotated(scene: Scene, random: Random) -> Scene:
    """Perhaps with notes, if it shows running text."""
    if (scene.zones == 0).sum() <= 5 or scene.in_table.any():
        return scene
    lengths = np.ptp(scene.middles[scene.zones == 0][..., 0], axis=1)
    if np.median(lengths) > 0.65 * np.ptp(_main(scene)[:, 0]) and random.random() < _WIDE_MARGIN:
        scene = _with_wide_margin(scene, random)
    for _ in range(random.integers(1, 9) * (random.random() < _ANNOTATED)):
        scene = _with_note(scene, _beside(scene, random) if random.random() < 0.9 else _footnote(scene, random), random)
    return scene


def _main(scene: Scene) -> Array:
    return scene.middles[scene.zones == 0].reshape(-1, 2)


def _block(scene: Scene) -> tuple[float, ...]:
    """Left, top, right and bottom of the main text, and the usual size of the writing."""
    return *_main(scene).min(axis=0), *_main(scene).max(axis=0), float(np.median(scene.sizes))


def _beside(scene: Scene, random: Random) -> _Note:
    left, top, right, bottom, usual = _block(scene)
    size, gap = usual * random.uniform(0.55, 1), usual * random.uniform(0.2, 1.5)
    width = min(size * random.uniform(1.5, 11), 0.55 * (right - left))
    x = right + gap if random.random() < 0.5 else left - gap - width
    return _Note(x, random.uniform(top, bottom), width, size, random.choice([1, 1, 1, 2, 3, 5, 9, 16]))


def _footnote(scene: Scene, random: Random) -> _Note:
    """Only its small writing tells it from the close of a letter."""
    left, _, right, bottom, usual = _block(scene)
    width, y = (right - left) * random.uniform(0.3, 1), bottom + usual * random.uniform(1, 2.5)
    size, lines = usual * random.uniform(0.55, 0.72), int(random.integers(1, 7))
    return _Note(random.uniform(left, right - width), y, width, size, lines)


def _with_wide_margin(scene: Scene, random: Random) -> Scene:
    """As clerks left one on the left, up to half of the leaf, and filled it with answers and additions."""
    leaf, room = scene.leaf(), random.uniform(0.3, 0.95) * np.ptp(_main(scene)[:, 0])
    if 0 not in leaf.zones:
        return scene
    sheet = flat(leaf.size + np.array([room, 0]), int(np.quantile(leaf.layers[..., GREY], 0.7)), YES)
    wide = sheet.with_on_it(leaf, placed(leaf, leaf.size / 2 + (room, 0), 1.0, 0.0))
    # Whatever stood beside the text no longer stands at the leaf's edge.
    wide = replace(wide, zones=np.where(wide.zones > 1, -1, wide.zones))
    left, top, _, bottom, usual = _block(wide)
    for _ in range(random.integers(1, 5)):
        size, width = usual * random.uniform(0.65, 1.05), room * random.uniform(0.6, 1)
        height = random.uniform(0.05, 0.7) * (bottom - top)
        x, y = left - usual * random.uniform(0.2, 1.5) - width, random.uniform(top, bottom - height)
        wide = _with_note(wide, _Note(x, y, width, size, 1 + int(height / size)), random)
    return wide


def _with_note(scene: Scene, note: _Note, random: Random) -> Scene:
    """If it falls on free paper."""
    size, count = note.size, note.lines
    starts = np.c_[np.full(count, note.x), note.y + size * np.arange(count)]
    ends = starts + np.outer(random.uniform(0.55, 1, count), (note.width, 0))
    middles = np.linspace(starts, ends, scene.middles.shape[1], axis=1)
    low, high = middles.min(axis=(0, 1)) - size / 2, middles.max(axis=(0, 1)) + size / 2
    others = scene.middles[scene.zones != 0].reshape(-1, 2)
    if (
        (low < 0).any()
        or (high > scene.size - 1).any()
        or ((others > low - size) & (others < high + size)).all(axis=1).any()
        or (scene.layers[middles[..., 1].astype(int), middles[..., 0].astype(int), ON_LEAF] == NO).any()
    ):
        return scene
    layers, ink = scene.layers.copy(), np.zeros(scene.layers.shape[:2], np.uint8)
    cv2.polylines(ink, list(middles.astype(np.int32, order="C")), False, (1,), max(1, int(0.3 * size)))
    layers[ink > 0, GREY] = layers[ink > 0, GREY] * (1 - random.uniform(0.1, 0.5) * random.random(int(ink.sum())))
    margin = np.full(count, FOUND.index(MARGIN))
    return scene.plus(Scene(layers, middles, np.full(count, size), margin, np.zeros(count, bool)))
