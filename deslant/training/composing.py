"""New pages from loose lines, in the layouts that true pages have too few of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, Points

from .hands import ABOVE, STRIP_SIZE, Hand, Random, any_hand
from .pages import TrueLine, TruePage

#: Width and height of a composed page, whose writing has the size of a strip's.
_PAGE = (1000, 900)


def write(image: Grey, strip: Array, start: Points, size: float, degrees: float, darkness: float) -> TrueLine | None:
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
    under[:] = cv2.multiply(under, 255 - cv2.convertScaleAbs(ink, alpha=darkness), scale=1 / 255)
    return TrueLine(line, outline, size)


@dataclass
class _Sheet:
    random: Random
    hand: Hand
    others: Sequence[Hand]
    figures: Sequence[Hand]
    image: Grey
    darkness: float
    lines: list[TrueLine] = field(default_factory=list)

    def any(self, hands: Sequence[Hand]) -> Hand:
        return any_hand(hands, self.random)

    def put(self, hand: Hand, x: float, y: float, width: float, size: float, degrees: float = 0.0) -> None:
        strip = hand.phrase(self.random, width * STRIP_SIZE / size)
        degrees += self.random.normal(0, 0.35)
        darkness = self.darkness * self.random.uniform(0.85, 1)
        if line := write(self.image, strip, np.array([x, y]), size, degrees, darkness):
            self.lines.append(line)

    def rule(self, a: tuple[float, float], b: tuple[float, float], shade: int) -> None:
        cv2.line(self.image, (int(a[0]), int(a[1])), (int(b[0]), int(b[1])), (shade,), 1 + shade % 2, cv2.LINE_AA)

    def block(self, hand: Hand, left: float, right: float, top: float, bottom: float, size: float) -> None:
        """Prose or verse, with paragraphs."""
        random = self.random
        pitch, ragged = size * random.uniform(0.78, 1.45), random.choice([0.01, 0.01, 0.06, 0.3])
        for y in np.arange(top + 0.8 * size, bottom - 0.2 * size, pitch):
            indent = size * random.uniform(0.5, 3) * (random.random() < 0.08)
            share = random.uniform(0.1, 0.8) if random.random() < 0.1 else 1 - ragged * random.random()
            if (width := (right - left - indent) * share) > 0.5 * size:
                self.put(hand, right - indent - width if hand.right_to_left else left + indent, y, width, size)

    def columns(self, left: float, right: float, top: float, bottom: float) -> None:
        count, gutter = self.random.choice([1, 1, 2, 2, 3]), STRIP_SIZE * self.random.uniform(0.7, 2.5)
        edges = np.linspace(left, right + gutter, count + 1)
        hand = (
            self.hand.spaced(self.random.uniform(1.5, 3.5)) if count == 1 and self.random.random() < 0.6 else self.hand
        )
        for start, end in zip(edges, edges[1:], strict=False):
            self.block(hand, start, end - gutter, top, bottom, STRIP_SIZE)

    def annotated(self, left: float, right: float, top: float, bottom: float) -> None:
        """A text with small notes close beside it, some of them written up or down the margin."""
        random, margin = self.random, STRIP_SIZE * self.random.uniform(3, 6)
        gap, hand = (
            STRIP_SIZE * random.uniform(0.35, 1.2),
            self.hand if random.random() < 0.6 else self.any(self.others),
        )
        self.block(self.hand, left + margin + gap, right - margin - gap, top, bottom, STRIP_SIZE)
        for start in (left, right - margin):
            y = top + STRIP_SIZE * random.uniform(0, 3)
            while y < bottom - STRIP_SIZE:
                size, end = STRIP_SIZE * random.uniform(0.5, 0.95), min(bottom, y + STRIP_SIZE * random.uniform(1, 7))
                if end - y > 3 * STRIP_SIZE and random.random() < 0.4:
                    way = random.choice([-1, 1])
                    for x in np.arange(start + size, start + margin - size, 1.1 * size)[: random.integers(1, 4)]:
                        self.put(hand, x, y if way > 0 else end, end - y, size, 90 * way)
                else:
                    self.block(hand, start, start + margin, y, end, size)
                y = end + STRIP_SIZE * random.uniform(0.7, 4)

    def table(self, left: float, right: float, top: float, bottom: float) -> None:
        """Cells of words and numbers, parted by rules or by blanks alone."""
        random = self.random
        widths = random.choice([2.0, 3.0, 4.0, 6.0, 12.0], random.integers(4, 8))
        edges = left + np.r_[0, np.cumsum(widths)] * (right - left) / widths.sum()
        ruled, shade = random.random() < 0.65, int(random.integers(40, 170))
        rows = np.arange(top + STRIP_SIZE, bottom, STRIP_SIZE * random.choice([1.0, 1.15, 1.4, 2.2]))
        if ruled:
            for x in edges:
                self.rule((x, top), (x, bottom), shade)
            for y in rows[:: random.choice([1, 1, 4, 99])] + random.uniform(2, 9):
                self.rule((left, y), (right, y), shade + 30)
        for start, end in zip(edges, edges[1:], strict=False):
            pad, gap = STRIP_SIZE * random.uniform(0.1, 0.4), STRIP_SIZE * (0.1 if ruled else random.uniform(0.8, 1.3))
            room, filled = end - start - pad - gap, random.choice([0.3, 0.8, 1.0])
            hand = self.any(self.figures) if room < 2 * STRIP_SIZE and random.random() < 0.5 else self.hand
            for y in rows[random.random(len(rows)) < filled] if room > 0.5 * STRIP_SIZE else ():
                own = self.any(self.others) if random.random() < 0.06 else hand
                self.put(own, start + pad, y + random.normal(0, 1), room * random.uniform(0.45, 1), STRIP_SIZE)


def compose_page(hand: Hand, others: Sequence[Hand], figures: Sequence[Hand], random: Random) -> TruePage:
    """Bands of columns, annotated text and tables, under a heading and a page number."""
    clouds = random.uniform(150, 235) + random.normal(0, 5, (5, 5)).astype(np.float32)
    paper: Array = cv2.resize(clouds, _PAGE, interpolation=cv2.INTER_CUBIC)
    paper += cv2.resize(random.normal(0, random.uniform(0.5, 4), (300, 300)).astype(np.float32), _PAGE)
    sheet = _Sheet(random, hand, others, figures, np.clip(paper, 0, 255).astype(np.uint8), random.uniform(0.55, 1))
    left, right, y = random.uniform(25, 130), _PAGE[0] - random.uniform(25, 130), random.uniform(45, 80)
    sheet.put(sheet.any(figures), random.choice([left, right - 40]), y, random.uniform(15, 45), random.uniform(22, 36))
    if random.random() < 0.5:
        sheet.put(hand, random.uniform(230, 400), y + 10, random.uniform(120, 380), random.uniform(28, 60))
    y += STRIP_SIZE
    while y < _PAGE[1] - 160:
        bottom = min(_PAGE[1] - 30, y + random.uniform(280, 800))
        band = (sheet.columns, sheet.annotated, sheet.table)[random.choice(3, p=[0.4, 0.3, 0.3])]
        band(left, right, y, bottom)
        y = bottom + random.uniform(5, 50)
    return TruePage("composed", sheet.image, tuple(sheet.lines), STRIP_SIZE)
