"""Hands made from fonts, with the unevenness of a pen."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from deslant_core.imaging import Array

from .hands import ABOVE, BELOW, STRIP_SIZE, Hand, Random
from .scripts import LATIN, SCRIPTS

#: Strips are drawn this many times too large, so that a pen can be finer than a pixel.
_FINER = 2
_STRIPS, _LENGTH = 4, 22 * STRIP_SIZE * _FINER
_FOOT, _HEIGHT = ABOVE * _FINER, (ABOVE + BELOW) * _FINER
#: What a register repeats from the row above.
_DITTOS = ("d\u00b0", "id.", "do", "id", '"')


class _Writer:
    """One font, and one writer's habits with it."""

    def __init__(self, name: str, file: Path | None, random: Random) -> None:
        self._name, self._script, self._random = name, SCRIPTS[name], random
        self.body = _FINER * STRIP_SIZE * random.uniform(*self._script.body)
        top, bottom = _gauge(_font(file, 64), self._script.gauge)
        self._font = _font(file, 64 * self.body / (bottom - top))
        # Joined letters stand on the font's own line; others may hang from it.
        self._drop = 0.1 * self.body if self._script.joined else -bottom * self.body / (bottom - top)
        self._marked, self._care = float(random.choice(self._script.marked)), random.uniform(0.2, 1.3)
        self._tracking = 1.0 if self._script.joined else random.uniform(0.9, 1.15)
        self._gap = STRIP_SIZE * _FINER * (random.uniform(-0.05, 0.08) if random.random() < 0.45 else 0.3)
        self._gap = abs(self._gap) + 8 if name in LATIN else self._gap
        self._bars = random.uniform(0.1, 0.5) * (self._script.hanging and random.random() < 0.6)
        self._shape = cache(self._drawn)
        lacking = self._shape("\uffff")[0]  # a font draws a box for what it lacks
        self._stops = [stop for stop in self._script.stops if not np.array_equal(self._shape(stop)[0], lacking)]

    def _drawn(self, text: str) -> tuple[Array, float]:
        advance = self._font.getlength(text)
        picture = Image.new("L", (int(advance) + _HEIGHT // 2, _HEIGHT))
        ImageDraw.Draw(picture).text((_HEIGHT // 4, _FOOT + self._drop), text, 255, self._font, anchor="ls")
        return np.asarray(picture), advance

    def _units(self) -> list[str]:
        """A word, as the pieces that are placed one by one."""
        random, script = self._random, self._script
        letters = script.word(self._marked, random)
        if self._name == "figures":
            return [str(random.choice(_DITTOS))] if random.random() < 0.25 else letters[:4]
        if self._name == "latin" and random.random() < 0.15:
            letters[0] = letters[0].upper()
        if self._stops and random.random() < 0.2:
            letters.append(str(random.choice(self._stops)))
        return ["".join(letters)] if script.joined else letters

    def line(self) -> Array:
        """Each piece has its own size, place and lean."""
        random, strip, x = self._random, np.zeros((_HEIGHT, 2 * _LENGTH), np.uint8), 0.0
        held = _FOOT - self.body * self._script.hanging
        while x < _LENGTH:
            for unit in self._units():
                shape, advance = self._shape(unit)
                wide, high = np.exp(self._care * (random.normal(0, 0.07) + random.normal(0, 0.06, 2)))
                lean, rise = self._care * random.normal(0, (0.07, 0.045 * self.body))
                matrix = np.array([[wide, lean, -lean * held + (1 - wide) * _HEIGHT / 4], [0, high, held * (1 - high)]])
                under = strip[:, int(x) : int(x) + int(shape.shape[1] * max(wide, 1))]
                np.maximum(
                    under, cv2.warpAffine(shape, matrix + [[0, 0, 0], [0, 0, rise]], under.shape[::-1]), out=under
                )
                step = advance * wide * self._tracking
                if random.random() < self._bars:  # a stroke along the top, which ties a letter to the next
                    y, left = int(held + rise) + 1, int(x) + _HEIGHT // 4
                    cv2.line(strip, (left, y), (int(left + 1.6 * step), y + int(random.integers(-2, 2))), (255,), 2)
                x += max(step, 1)
            x += self._gap * random.uniform(0.6, 1.4)
        return strip[:, : int(x) + _HEIGHT // 2]


def set_hand(script: str, file: Path | None, random: Random) -> Hand:
    """Random words in a font (Pillow's own without a file), as one pen would write them."""
    writer, shake, stretch = _Writer(script, file, random), random.uniform(0.3, 2.4), random.uniform(0.75, 1.3)
    lean = random.normal(0, 0.08) + random.uniform(-0.1, 0.5) * (random.random() < 0.3)
    nib = np.zeros((7, 7), np.uint8)
    tip = np.rint(
        min(writer.body / 11, 2.6)
        * random.random()
        * np.array([np.cos(turn := random.uniform(0, np.pi)), np.sin(turn)])
    )
    cv2.line(nib, (3 - tip).astype(int).tolist(), (3 + tip).astype(int).tolist(), (1,))
    blur, weight, dipping = random.uniform(0.6, 1.5), random.uniform(105, 175), random.uniform(0, 0.3)
    strips = []
    for _ in range(_STRIPS):
        ink = cv2.GaussianBlur(cv2.dilate(_shaken(writer.line(), shake, lean, random), nib), (0, 0), blur)
        # Pressure moves a stroke's edge, and the ink pales between two dips.
        edge = min(weight, 0.6 * float(np.quantile(ink[::3, ::3], 0.995))) * (1 + 0.2 * _noise(ink.shape, 14, random))
        ink = np.clip((ink - edge) / 70 + 0.5, 0, 1) * (ink > 10)
        ink *= 255 * np.clip(
            1 - dipping * (1 + _noise(ink.shape, 90, random) + _noise(ink.shape, 7, random) / 2), 0.4, 1
        )
        size = (round(ink.shape[1] * stretch / _FINER), ABOVE + BELOW)
        strips.append(cv2.resize(ink.astype(np.uint8), size, interpolation=cv2.INTER_AREA))
    return Hand(tuple(strips), SCRIPTS[script].right_to_left, familiar=script in LATIN)


def _font(file: Path | None, size: float) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(file, size) if file else ImageFont.load_default(size)
    assert isinstance(font, ImageFont.FreeTypeFont)
    return font


def _gauge(font: ImageFont.FreeTypeFont, letters: str) -> tuple[float, float]:
    """The usual top and bottom of the letters' ink, from the font's baseline."""
    masks = [font.getmask2(letter, anchor="ls") for letter in letters]
    boxes = [(offset[1] + box[1], offset[1] + box[3]) for mask, offset in masks if (box := mask.getbbox())]
    top, bottom = np.median(boxes or [(-32, 0)], axis=0)
    return float(top), float(bottom)


def _noise(shape: tuple[int, ...], cell: int, random: Random) -> Array:
    coarse = random.normal(0, 1, (shape[0] // cell + 2, shape[1] // cell + 2)).astype(np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _shaken(strip: Array, pixels: float, lean: float, random: Random) -> Array:
    y, x = np.mgrid[: len(strip), : strip.shape[1]].astype(np.float32)
    x += lean * (y - _FOOT)
    for grid, cell, share in ((x, 18, 0.9), (y, 18, 0.6), (y, 90, 0.9)):
        grid += share * pixels * _noise(strip.shape, cell, random)
    return cv2.remap(strip, x, y, cv2.INTER_LINEAR)
