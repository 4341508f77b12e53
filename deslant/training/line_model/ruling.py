"""Rules that are drawn on pages, since no ground truth has any: printed ruling, frames, creases and scratches."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from deslant_core.imaging import Grey, Points, along

from .hands import Random
from .pages import LabelledLine

_SHIFT = 4  # bits of a drawn point that are its fraction
_POINTS = 24


@dataclass(frozen=True)
class RulingPen:
    """How the rules of one page look. Lengths are in pixels."""

    darkness: float  # the share of the light that a rule takes
    thickness: int = 1
    wobble: float = 0.0
    dashes: tuple[float, float] | None = None  # their period, and the share of it that is inked

    @classmethod
    def any(cls, size: float, random: Random, *, may_be_dotted: bool = True) -> "RulingPen":
        """For writing of this size."""
        if may_be_dotted and random.random() < 0.2:  # such guides are printed as dark as ink
            dashes = size * random.uniform(0.11, 0.35), random.uniform(0.3, 0.65)
            return cls(random.uniform(0.25, 0.95), int(random.choice([1, 1, 2])), 0.0, dashes)
        thickness = max(1, round(size * random.choice([0.03, 0.06, 0.1, 0.2], p=[0.68, 0.2, 0.08, 0.04])))
        wobble = size * random.uniform(0.01, 0.04) * (random.random() < 0.3)
        return cls(float(np.exp(random.uniform(np.log(0.09), 0))), thickness, wobble)

    def draw(self, image: Grey, ends: Sequence[Points], random: Random) -> list[Points]:
        """Darken the image with a rule between each pair of points, and return their courses."""
        marks, rules = np.zeros_like(image), []
        edge = cv2.LINE_AA if random.random() < 0.85 else cv2.LINE_8
        for pair in ends:
            rule = along(np.array(pair, float), _POINTS) + random.normal(0, self.wobble, (_POINTS, 2))
            parts = self._dashes_of(rule) if self.dashes else rule[None]
            fixed, shade = list((parts * (1 << _SHIFT)).astype(np.int32)), int(random.integers(200, 256))
            cv2.polylines(marks, fixed, False, (shade,), self.thickness, edge, _SHIFT)
            rules.append(rule)
        cell = int(random.choice([3, 12, 60]))  # ink is taken up unevenly
        uneven = random.integers(random.choice([90, 180, 240]), 256, np.array(image.shape) // cell + 2, np.uint8)
        marks = cv2.multiply(marks, cv2.resize(uneven, image.shape[::-1]), scale=self.darkness / 255)
        image[:] = cv2.multiply(image, 255 - marks, scale=1 / 255)
        return rules

    def _dashes_of(self, rule: Points) -> Points:
        assert self.dashes
        (period, inked), chord = self.dashes, rule[-1] - rule[0]
        length = max(float(np.hypot(*chord)), period)
        places = np.arange(0, length, period)[:, None] + (0, max(inked * period - self.thickness, 0.1))
        return rule[0] + places[..., None] * chord / length


def add_ruling(image: Grey, lines: Sequence[LabelledLine], size: float, degrees: float, random: Random) -> list[Points]:
    """Draw rules over writing whose lines lie at this angle. None of them parts a line."""
    kind = random.choice(["lined", "squared", "feet", "double", "stray"], p=[0.15, 0.27, 0.15, 0.2, 0.23])
    reach, centre = float(np.hypot(*image.shape)) / 2, np.array(image.shape[::-1]) / 2
    turn = np.radians(degrees + random.normal(0, 0.5 if random.random() < 0.85 else 4))
    across, down = np.array([np.cos(turn), np.sin(turn)]), np.array([-np.sin(turn), np.cos(turn)])
    step = max(7.0, size * (random.uniform(0.3, 1.2) if kind == "squared" else random.uniform(0.5, 1.5)))
    rows = np.arange(-reach, reach, step) + random.uniform(0, step)
    ways = [(across, down), (down, across)][: 1 + (kind == "squared")]
    if kind in ("feet", "double") and lines:
        rows = np.array([(line.baseline.mean(axis=0) - centre) @ down for line in lines]) + random.normal(0, 1)
        rows += size * random.uniform(0, 0.25) * (random.random() < 0.3)  # the writing floats above its rule
        rows = np.sort(np.r_[rows, rows - size * random.uniform(0.25, 0.7)] if kind == "double" else rows)
        rows = rows[np.diff(rows, prepend=-np.inf) > 0.2 * size]
    elif kind == "stray":  # a crease, a margin or the scratches of a film
        rows = random.uniform(-0.6, 0.6, random.integers(1, 4)) * reach
        rows = np.r_[rows, rows[:1] + size * random.uniform(0.06, 0.2)] if random.random() < 0.4 else rows
        ways = [(across, down), (down, across)][:: random.choice([1, 1, -1])][:1]
    extent = np.array([-reach, reach]) * np.where(random.random(2) < 0.15, random.uniform(0.3, 0.7, 2), 1)
    ends = [centre + row * b + np.outer(extent, a) for a, b in ways for row in rows]
    pen = RulingPen.any(size, random)
    if kind != "stray" and pen.thickness > 2:
        pen = RulingPen(pen.darkness)
    return pen.draw(image, ends, random)
