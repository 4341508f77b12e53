"""Loose lines of writing, most of them cut from ground-truth pages, to compose new pages from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from deslant_core.imaging import Array, stretches
from deslant_core.synthetic import TEXT, draw_word
from deslant_core.zones import TABLE

from .pages import LabelledLine, LabelledPage, length_of

Random = np.random.Generator

#: A strip holds writing of this size, and has this many rows above and below its baseline.
STRIP_SIZE, ABOVE, BELOW = 32, 40, 24
_STRIPS_PER_HAND, _FIGURES = 10, 40
#: In pixels of a strip: a blank this wide parts two words, and is not widened beyond the second.
_WORD_GAP, _WIDEST_GAP = 6, 42
#: In pixels of a strip: the usual main body, and the range of a letter's width.
_BODY, _LETTER = 11, (7, 19)


@dataclass(frozen=True)
class Hand:
    """Straight lines in one hand, as darkness from 0 to 255. `whole` ones, such as numbers, are never joined."""

    strips: tuple[Array, ...]
    right_to_left: bool = False
    familiar: bool | None = True
    whole: bool = False

    def phrase(self, random: Random, width: float) -> Array:
        """Writing of about this width in a strip's pixels, cut between letters where it can be."""
        if self.whole and (fitting := [strip for strip in self.strips if strip.shape[1] <= 1.1 * width]):
            return max((fitting[i] for i in random.integers(len(fitting), size=2)), key=lambda strip: strip.shape[1])
        width, parts = max(8, round(width)), list[Array]()
        while sum(part.shape[1] for part in parts) < width + STRIP_SIZE:
            parts += [self.strips[random.integers(len(self.strips))], np.zeros((ABOVE + BELOW, 8), np.uint8)]
        joined = np.hstack(parts)
        ink = cv2.blur(joined[ABOVE - 14 : ABOVE + 2].sum(axis=0, dtype=np.float32)[None], (3, 1))[0]
        start = int(random.integers(joined.shape[1] - width - STRIP_SIZE + 1))
        start += int(ink[start : start + STRIP_SIZE].argmin())
        slack = min(width // 3, STRIP_SIZE // 2)
        end = start + width - int(ink[start + width - slack : start + width][::-1].argmin())
        inked = np.flatnonzero(ink[start:end] > 0.2 * ink.mean())
        return joined[:, start + inked[0] : start + inked[-1] + 1] if len(inked) else joined[:, :0]

    def spaced(self, factor: float) -> "Hand":
        """The same hand with its words this many times further apart."""
        strips = []
        for strip in self.strips:
            repeats = np.ones(strip.shape[1], int)
            for start, end in zip(*stretches(strip[ABOVE - 14 : ABOVE + 2].max(axis=0) < 60), strict=True):
                if _WORD_GAP <= (gap := end - start) < _WIDEST_GAP:
                    emptiest = start + int(strip[:, start:end].sum(axis=0).argmin())
                    repeats[emptiest] += int(min(gap * factor, _WIDEST_GAP) - gap)
            strips.append(np.repeat(strip * (repeats == 1), repeats, axis=1))
        return replace(self, strips=tuple(strips))

    def scrambled(self, random: Random) -> "Hand":
        """An invented script in this hand's ink: an alphabet of its letters, turned and mirrored.

        Other scripts are only ever seen in fonts. Without these, any real pen would pass for a familiar script.
        """
        letters = []
        for _ in range(30):
            piece = self.phrase(random, random.uniform(*_LETTER))
            if random.random() < 0.6:
                piece = np.roll(piece[::-1], ABOVE - BELOW - _BODY, axis=0)
            letters.append(piece[:, :: random.choice([-1, 1])])
        letters += [np.zeros((ABOVE + BELOW, 8), np.uint8)] * int(random.integers(1, 7))
        strips = [np.hstack([letters[i] for i in random.integers(len(letters), size=70)]) for _ in range(4)]
        return Hand(tuple(strips), familiar=None)


def any_hand(hands: Sequence[Hand], random: Random) -> Hand:
    """One of them, at random."""
    return hands[int(random.integers(len(hands)))]


def cut_hand(page: LabelledPage, random: Random) -> Hand | None:
    """Some of a page's long, level lines; None if it has none."""
    strips = _level_strips(page, 5, np.inf, _STRIPS_PER_HAND, random)
    return Hand(strips, familiar=page.lines[0].familiar) if strips else None


def cut_figures(page: LabelledPage, random: Random) -> Hand | None:
    """The short entries of a register, most of which are numbers; None for any other page."""
    strips = _level_strips(page, 0.4, 2.5, _FIGURES, random) if page.lines[0].zone == TABLE else ()
    return Hand(strips, whole=True) if 2 * len(strips) > _FIGURES else None


def _level_strips(page: LabelledPage, least: float, most: float, count: int, random: Random) -> tuple[Array, ...]:
    """Of lines whose length in sizes lies between these."""
    level = [
        line
        for line in page.lines
        if np.all(np.diff(line.baseline[:, 0]) > 0)
        and most * page.size > np.ptp(line.baseline[:, 0]) > max(least * page.size, 0.95 * length_of(line.baseline))
    ]
    return tuple(_cut(page, level[i]) for i in random.permutation(len(level))[:count])


def _cut(page: LabelledPage, line: LabelledLine) -> Array:
    step = page.size / STRIP_SIZE
    x = np.arange(line.baseline[0, 0], line.baseline[-1, 0], step)
    y = np.interp(x, *line.baseline.T) + step * np.arange(-ABOVE, BELOW)[:, None]
    grid = np.broadcast_to(x, y.shape).astype(np.float32), y.astype(np.float32)
    grey = cv2.remap(page.image, *grid, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8)), (9, 9))
    darkness = 255 - cv2.divide(grey, paper, scale=255)
    across, down = line.polygon.T
    outline = np.c_[across - x[0], down - np.interp(across, *line.baseline.T)] / step + (0, ABOVE)
    inside = cv2.fillPoly(np.zeros_like(grey), [np.rint(outline).astype(np.int32)], (1,))
    darkness = cv2.subtract(darkness, np.full_like(darkness, int(np.median(darkness)) + 4)) * inside
    return cv2.convertScaleAbs(darkness, alpha=min(3.0, 235 / max(1.0, float(np.quantile(darkness, 0.995)))))


def pen_hand(slant_deg: float, random: Random) -> Hand:
    """The hand in which deslant draws its own pages."""
    body, strips = int(random.integers(8, 13)), []
    for _ in range(_STRIPS_PER_HAND):
        ink = (
            255 - draw_word(" ".join(random.choice(TEXT, 12)), slant_deg=slant_deg, body=body)[:, 2 * body : -2 * body]
        )
        above = round(2.2 * body)
        strips.append(np.pad(ink, ((ABOVE - above, BELOW + above - len(ink)), (0, 0))))
    return Hand(tuple(strips))
