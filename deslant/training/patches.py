"""Random views of pages, which are what the network learns from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, Points
from deslant_core.line_model import SIZE

from . import wear
from .composing import compose_page, write
from .hands import STRIP_SIZE, Hand, Random, any_hand, cut_hand, pen_hand, set_hand
from .pages import TrueLine, TruePage, length_of

WIDTH, HEIGHT = 352, 256
#: Shares of the views: from composed pages; at any size and angle; turned but at the working size.
_COMPOSED, _SURVEY, _TURNED = 0.2, 0.13, 0.07
#: Composed pages for each true one.
_COMPOSED_PER_PAGE = 1.5


@dataclass(frozen=True)
class Patch:
    """`degrees` is the clockwise turn of the view, and `size` that of its writing in pixels."""

    image: Grey
    lines: list[TrueLine]
    degrees: float
    size: float
    complete: bool


class Patches:
    """An endless supply of views of true pages, and of pages composed from their lines and from fonts."""

    def __init__(self, pages: Sequence[TruePage], fonts: Sequence[tuple[str, Path]], seed: int) -> None:
        random = np.random.default_rng([seed, 0])
        self._pages = pages
        weights = np.array([len(page.lines) for page in pages]) ** 0.3
        self._chances = weights / weights.sum()
        typeset = [set_hand(script, file, random) for script, file in fonts for _ in range(3)]
        typeset += [set_hand("latin", None, random), *(pen_hand(slant, random) for slant in range(-60, 61, 15))]
        self._hands = [hand for page in pages if (hand := cut_hand(page, random))] or typeset
        latin = [None, *(file for script, file in fonts if script == "latin")]
        self._figures = [set_hand("latin", file, random, figures=True) for file in latin]
        self._composed = [
            compose_page(any_hand(typeset if i % 5 < 2 else self._hands, random), self._hands, self._figures, random)
            for i in range(round(_COMPOSED_PER_PAGE * len(pages)))
        ]

    def draw(self, random: Random) -> Patch:
        """One view, with everything that is added to it."""
        composed = random.random() < _COMPOSED
        page = self._composed[random.integers(len(self._composed))] if composed else self._true_page(random)
        size, degrees = _size_and_angle(random)
        patch = view(page, size, degrees, random)
        if abs(degrees) < 10 and size > 0.7 * SIZE and patch.complete:
            if random.random() < 0.15:
                _add_glosses(patch, any_hand(self._hands, random), random)
            if random.random() < 0.15:
                _add_note(patch, any_hand(self._figures if random.random() < 0.4 else self._hands, random), random)
        return self._worn(patch, random)

    def _true_page(self, random: Random) -> TruePage:
        return self._pages[random.choice(len(self._pages), p=self._chances)]

    def _worn(self, patch: Patch, random: Random) -> Patch:
        image, size, empty = patch.image, patch.size, random.random() < 0.03
        if empty:
            image, patch = wear.paper_of(image, 2 * size), replace(patch, lines=[], complete=True)
        elif random.random() < 0.13:
            image = wear.fade(image, patch.lines, size, random)
        if empty or random.random() < 0.17:
            other = view(self._true_page(random), size * random.uniform(0.9, 1.1), -patch.degrees, random)
            image = wear.show_through(image, other.image, size, random.uniform(0.1, 0.5 if empty else 0.42), random)
        if random.random() < 0.2:
            image = wear.rule(image, patch.lines, size, patch.degrees, random)
        if random.random() < 0.15:
            image = wear.clutter(image, _free(patch), size, random)
        return replace(patch, image=wear.scan(image, random))


def view(page: TruePage, size: float, degrees: float, random: Random) -> Patch:
    """Cut a patch whose writing has this size and angle, stretched, sheared and bent at random.

    It is never mirrored: that is how show-through is told from pale writing.
    """
    scale, stretch = size / page.size, float(np.exp(random.normal(0.03, 0.17)))
    shear = random.uniform(-0.6, 0.6) * (random.random() < 0.35)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    linear = scale * np.array([[cos, -sin], [sin, cos]]) @ [[stretch, shear], [0, 1]]
    shift = np.array([WIDTH, HEIGHT]) / 2 - linear @ _centre(page, scale, random)
    wave = random.uniform(0, 0.035) * (random.random() < 0.3), random.uniform(30, 130), random.uniform(0, 7)

    def bend(x: Array) -> Array:
        return 2.5 * wave[0] * wave[1] * np.sin(x / wave[1] + wave[2])

    def moved(points: Points) -> Points:
        points = points @ linear.T + shift
        points[:, 1] += bend(points[:, 0])
        return points

    back = np.linalg.inv(linear)
    level = int(np.clip(np.floor(np.log2(1.25 / scale)), 0, len(page.pyramid) - 1))
    x = np.arange(WIDTH, dtype=np.float32)
    y = np.arange(HEIGHT, dtype=np.float32)[:, None] - (bend(x) + shift[1]).astype(np.float32)
    grid = [y * float(b / 2**level) + ((a * (x - shift[0]) + 0.5) / 2**level - 0.5).astype(np.float32) for a, b in back]
    surround = int(random.choice([page.paper, page.paper, 255, int(random.integers(50)), int(random.integers(256))]))
    image = cv2.remap(page.pyramid[level], grid[0], grid[1], cv2.INTER_LINEAR, borderValue=(surround,))

    seen = (np.array([[0, 0], [WIDTH, 0], [0, HEIGHT], [WIDTH, HEIGHT]]) - shift) @ back.T
    near = (page.boxes[:, :2] < seen.max(axis=0) + page.size) & (page.boxes[:, 2:] > seen.min(axis=0) - page.size)
    lines = [
        TrueLine(moved(line.baseline), moved(line.polygon), line.size * scale)
        for line in (page.lines[i] for i in np.flatnonzero(near.all(axis=1)))
    ]
    return Patch(image, lines, degrees, size, page.complete)


def _size_and_angle(random: Random) -> tuple[float, float]:
    kind, size = random.random(), SIZE * float(np.exp(random.normal(0, 0.22)))
    tilt = random.normal(0, 1.5) if random.random() < 0.8 else random.uniform(-14, 14)
    if kind < _SURVEY:
        size = float(np.exp(random.uniform(np.log(5), np.log(85))))
        return size, random.uniform(-180, 180) if random.random() < 0.4 else random.choice([0, 0, -90, 90, 180]) + tilt
    return size, tilt + (random.choice([180, 180, -90, 90]) if kind < _SURVEY + _TURNED else 0)


def _centre(page: TruePage, scale: float, random: Random) -> Points:
    """Mostly on a line, short ones as often as long ones, since each counts the same."""
    if not page.lines or (page.complete and random.random() < 0.15):
        return random.uniform(0, page.image.shape[::-1])
    baseline = page.lines[random.integers(len(page.lines))].baseline
    return baseline[random.integers(len(baseline))] + random.uniform(-0.3, 0.3, 2) * (WIDTH, HEIGHT) / scale


def _add_glosses(patch: Patch, hand: Hand, random: Random) -> None:
    """Small words between the lines."""
    size, share, darkness = (
        patch.size * random.uniform(0.42, 0.68),
        random.uniform(0.15, 0.8),
        random.uniform(0.35, 0.8),
    )
    for line in [line for line in patch.lines if length_of(line.baseline) > 5 * patch.size and line.size > 1.3 * size]:
        x, end = max(line.baseline[0, 0], 0) + random.uniform(0, 4) * patch.size, min(line.baseline[-1, 0], WIDTH)
        while (width := patch.size * random.uniform(0.8, 4.5)) < end - x:
            y = np.interp([x, x + width], *line.baseline.T) - patch.size * random.uniform(0.45, 0.6)
            if random.random() < share and 0 < y[0] < HEIGHT:
                strip, degrees = hand.phrase(random, width * STRIP_SIZE / size), np.degrees((y[1] - y[0]) / width)
                if gloss := write(patch.image, strip, np.array([x, y[0]]), size, degrees, darkness):
                    patch.lines.append(gloss)
            x += width + patch.size * random.uniform(1.2, 5)


def _add_note(patch: Patch, hand: Hand, random: Random) -> None:
    """A few words or a number on bare paper, level or up or down the margin."""
    size, degrees = patch.size * random.uniform(0.6, 1.1), random.choice([0, 0, -90, 90])
    width = size * (random.uniform(2.5, 8) if degrees else random.uniform(0.6, 4))
    bare = _free(patch) & (patch.image > 0.8 * np.quantile(patch.image[::6, ::6], 0.8))
    room = np.ones((round(1.6 * size), round(width + size))[:: -1 if degrees else 1], np.uint8)
    rows, columns = np.nonzero(cv2.erode(bare, room)[::4, ::4])
    if len(rows):
        at, turn = random.integers(len(rows)), np.radians(degrees)
        start = 4.0 * np.array([columns[at], rows[at]]) - width / 2 * np.array([np.cos(turn), np.sin(turn)])
        strip = hand.phrase(random, width * STRIP_SIZE / size)
        if note := write(patch.image, strip, start, size, degrees + random.normal(0, 3), random.uniform(0.3, 0.9)):
            patch.lines.append(note)


def _free(patch: Patch) -> Array:
    free = np.ones_like(patch.image)
    for line in patch.lines:
        cv2.fillPoly(free, [line.polygon.astype(np.int32)], (0,))
    return cv2.erode(free, np.ones((9, 9), np.uint8))
