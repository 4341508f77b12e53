"""New pages from loose lines, in the layouts that ground-truth pages have too few of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, Points

from .drawings import draw_picture
from .hands import ABOVE, STRIP_SIZE, Hand, Random, any_hand
from .pages import LabelledLine, LabelledPage
from .wear import paper_of

#: Width and height of a composed page, whose writing has the size of a strip's.
_PAGE = (1000, 900)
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


@dataclass
class _Sheet:
    random: Random
    hand: Hand
    others: Sequence[Hand]
    figures: Sequence[Hand]
    image: Grey
    darkness: float
    lines: list[LabelledLine] = field(default_factory=list)

    def any(self, hands: Sequence[Hand]) -> Hand:
        return any_hand(hands, self.random)

    def put(self, hand: Hand, x: float, y: float, width: float, size: float, degrees: float = 0.0) -> None:
        strip = hand.phrase(self.random, width * STRIP_SIZE / size)
        degrees += self.random.normal(0, 0.35)
        darkness = self.darkness * self.random.uniform(0.85, 1)
        if line := write(self.image, strip, np.array([x, y]), size, degrees, darkness, hand.familiar):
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

    def framed(self, left: float, right: float, top: float, bottom: float) -> None:
        """Columns of verse in ruled frames, which the writing nearly touches."""
        random, shade = self.random, int(self.random.integers(30, 150))
        edges, half = np.linspace(left, right, random.choice([2, 3, 3, 5])), random.uniform(3, 14)
        for start, end in zip(edges + half, edges[1:] - half, strict=False):
            for out in (0, 3)[: random.integers(1, 3)]:
                corners = [(start - out, top), (end + out, top), (end + out, bottom), (start - out, bottom)]
                for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
                    self.rule(a, b, shade)
            self.block(self.hand, start + random.uniform(0, 9), end - random.uniform(0, 9), top, bottom, STRIP_SIZE)

    def illustrated(self, left: float, right: float, top: float, bottom: float) -> None:
        """A drawing with text beside it."""
        split, marks = self.random.uniform(left + 200, right - 200), np.zeros_like(self.image)
        text, picture = ((left, split), (split, right))[:: self.random.choice([-1, 1])]
        box = np.s_[int(top) : int(bottom), int(picture[0]) + 10 : int(picture[1]) - 10]
        centre = np.array([sum(picture), top + bottom]) / 2
        draw_picture(marks, centre, (bottom - top + picture[1] - picture[0]) / 4, STRIP_SIZE, self.random)
        self.image[box] = self.image[box] * (1 - self.darkness * marks[box] / 255)
        self.block(self.hand, *text, top, bottom, STRIP_SIZE)

    def heading(self, hand: Hand, top: float) -> float:
        """A line of up to five times the text's size. Returns where it ends below."""
        size = STRIP_SIZE * float(np.exp(self.random.uniform(0, 1.6)))
        width = min(size * self.random.uniform(2.5, 9), _PAGE[0] - 60)
        self.put(hand, self.random.uniform(30, _PAGE[0] - 29 - width), top + 0.75 * size, width, size)
        return top + size * self.random.uniform(1, 1.3)

    def postscript(self, left: float, right: float, top: float, bottom: float) -> None:
        """Text with a few lines under it that were written with the leaf turned round."""
        pitch = STRIP_SIZE * self.random.uniform(0.9, 1.4)
        feet = bottom - STRIP_SIZE - pitch * np.arange(self.random.integers(1, 5))
        self.block(self.hand, left, right, top, feet[-1] - self.random.uniform(10, 40), STRIP_SIZE)
        for y in feet:
            self.put(self.hand, right, y, (right - left) * self.random.uniform(0.4, 1), STRIP_SIZE, 180)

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
            dittos = random.choice([0, 0, 0.3, 0.8])
            for y in rows[random.random(len(rows)) < filled] if room > 0.5 * STRIP_SIZE else ():
                own = self.any(self.others) if random.random() < 0.06 else hand
                x, width = start + pad, room * random.uniform(0.45, 1)
                if random.random() < dittos:
                    width = min(room, STRIP_SIZE * random.uniform(0.5, 1.2))
                    x += (room - width) * random.uniform(0.3, 0.6)
                self.put(own, x, y + random.normal(0, 1), width, STRIP_SIZE)


def compose_page(
    hand: Hand, others: Sequence[Hand], figures: Sequence[Hand], paper: LabelledPage, random: Random
) -> LabelledPage:
    """Bands of text, tables and drawings under headings and a page number, on the paper of a ground-truth page."""
    sheet = _Sheet(random, hand, others, figures, _bare(paper, random), random.uniform(0.55, 1))
    left, right, y = random.uniform(25, 130), _PAGE[0] - random.uniform(25, 130), random.uniform(45, 80)
    sheet.put(sheet.any(figures), random.choice([left, right - 40]), y, random.uniform(15, 45), random.uniform(22, 36))
    bands = (sheet.columns, sheet.annotated, sheet.table, sheet.framed, sheet.illustrated, sheet.postscript)
    shares = (0.18, 0.2, 0.27, 0.05, 0.12, 0.18) if hand.familiar else (0.5, 0.17, 0.04, 0.22, 0.04, 0.03)
    y += STRIP_SIZE / 2
    while y < _PAGE[1] - 200:
        if random.random() < 0.4:
            y = sheet.heading(sheet.any(figures) if hand.familiar and random.random() < 0.25 else hand, y)
        if (bottom := min(_PAGE[1] - 30, y + random.uniform(250, 650))) > y + 170:
            bands[random.choice(len(bands), p=shares)](left, right, y, bottom)
        y = bottom + random.uniform(5, 50)
    return LabelledPage("composed", sheet.image, tuple(sheet.lines), STRIP_SIZE)


def _bare(page: LabelledPage, random: Random) -> Grey:
    """The page's shades and stains without its writing, with the grain of its emptiest corner all over."""
    shades = cv2.resize(paper_of(page.pyramid[min(2, len(page.pyramid) - 1)], 0.6 * page.size), _PAGE)
    shades = np.maximum(shades, 0.8 * page.paper) * random.uniform(150, 235) / max(page.paper, 1)
    starts = random.integers(np.maximum(np.array(page.image.shape) - _GRAIN_SIDE, 1), size=(40, 2))
    tiles = [page.image[y : y + _GRAIN_SIDE, x : x + _GRAIN_SIDE].astype(np.float32) for y, x in starts]
    tile = min(tiles, key=lambda tile: float(tile.std() + abs(tile.mean() - page.paper) / 4))
    grain = np.clip(tile - cv2.blur(tile, (15, 15)), -9, 9)
    grain = np.pad(grain, ((0, _PAGE[1] - len(grain)), (0, _PAGE[0] - grain.shape[1])), mode="symmetric")
    return np.clip(shades + grain, 0, 255).astype(np.uint8)
