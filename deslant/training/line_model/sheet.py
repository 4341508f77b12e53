"""A blank sheet of real paper, on which loose lines are written and rules are drawn."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, Points
from deslant_core.zones import TABLE

from .hands import ABOVE, STRIP_SIZE, Hand, Random, any_hand
from .pages import LabelledLine, LabelledPage
from .ruling import RulingPen
from .wear import paper_of

#: In pixels: the patch of a ground-truth page that gives the paper its grain.
_GRAIN_SIDE = 72


def write(
    image: Grey, strip: Array, start: Points, size: float, degrees: float, darkness: float, familiar: bool | None
) -> LabelledLine | None:
    """Darken the image with a strip, whose baseline begins at `start`. Angles run clockwise."""
    scale, length = size / STRIP_SIZE, strip.shape[1]
    if length < 6:
        return None
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    linear = scale * np.array([[cos, -sin], [sin, cos]])
    line = np.array([[0, 0], [length, 0]]) @ linear.T + start
    outline = np.array([[0, -0.68], [length, -0.68], [length, 0.27], [0, 0.27]]) * (1, STRIP_SIZE) @ linear.T + start
    low = np.maximum(outline.min(axis=0) - 0.6 * size, 0).astype(int)
    high = np.maximum(outline.max(axis=0) + 0.6 * size, 0).astype(int)
    under = image[low[1] : high[1], low[0] : high[0]]
    if not under.size:
        return None
    soft = cv2.GaussianBlur(strip, (3, 3), 0.35 / scale) if scale < 0.8 else strip
    ink = cv2.warpAffine(soft, np.c_[linear, start - low - linear @ (0, ABOVE)], under.shape[::-1])
    if scale > 1.5 and length % 2:  # every other heading has the sharp edges of a broad pen
        ink = cv2.addWeighted(ink, 1.8, ink, 0, -70)
    under[:] = cv2.multiply(under, 255 - cv2.convertScaleAbs(ink, alpha=darkness), scale=1 / 255)
    return LabelledLine(line, outline, size, familiar)


class Sheet:
    """`hand` writes most of it, `others` some, and `figures` its numbers. Writing has the size of a strip's."""

    def __init__(
        self, size: tuple[int, int], paper: LabelledPage, hand: Hand, others: Sequence[Hand], figures: Sequence[Hand],
        random: Random,
    ) -> None:  # fmt: skip
        self.random, self.hand, self.others, self.figures = random, hand, others, figures
        self.image, self.darkness = _bare(paper, size, random), random.uniform(0.55, 1)
        self._lines: list[LabelledLine] = []
        self._rules: list[Points] = []

    def any(self, hands: Sequence[Hand]) -> Hand:
        """One of them, at random."""
        return any_hand(hands, self.random)

    def put(
        self, hand: Hand, x: float, y: float, width: float, size: float, degrees: float = 0.0,
        cell: tuple[int, int] | None = None,
    ) -> None:  # fmt: skip
        """Write a line of about this width, whose baseline begins there."""
        strip = hand.phrase(self.random, width * STRIP_SIZE / size)
        degrees += self.random.normal(0, 0.35)
        darkness = self.darkness * self.random.uniform(0.85, 1)
        if line := write(self.image, strip, np.array([x, y]), size, degrees, darkness, hand.familiar):
            self._lines.append(replace(line, zone=TABLE, cell=cell) if cell else line)

    def rule(self, pen: RulingPen, ends: Sequence[Sequence[tuple[float, float]]]) -> None:
        """Draw a rule between each pair of points."""
        self._rules += pen.draw(self.image, [np.array(pair) for pair in ends], self.random)

    def page(self) -> LabelledPage:
        """With all that is on it."""
        return LabelledPage(
            "composed", self.image, tuple(self._lines), STRIP_SIZE, rules=tuple(self._rules), real=False
        )


def _bare(page: LabelledPage, size: tuple[int, int], random: Random) -> Grey:
    """The page's shades and stains without its writing, with the grain of its emptiest corner all over."""
    shades = cv2.resize(paper_of(page.pyramid[min(2, len(page.pyramid) - 1)], 0.6 * page.size), size)
    shades = np.maximum(shades, 0.8 * page.paper) * random.uniform(150, 235) / max(page.paper, 1)
    starts = random.integers(np.maximum(np.array(page.image.shape) - _GRAIN_SIDE, 1), size=(40, 2))
    tiles = [page.image[y : y + _GRAIN_SIDE, x : x + _GRAIN_SIDE].astype(np.float32) for y, x in starts]
    tile = min(tiles, key=lambda tile: float(tile.std() + abs(tile.mean() - page.paper) / 4))
    grain = np.clip(tile - cv2.blur(tile, (15, 15)), -9, 9)
    grain = np.pad(grain, ((0, size[1] - len(grain)), (0, size[0] - grain.shape[1])), mode="symmetric")
    return np.clip(shades + grain, 0, 255).astype(np.uint8)
