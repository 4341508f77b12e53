"""New pages from loose lines, in the layouts that ground-truth pages have too few of."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .drawings import draw_picture
from .hands import STRIP_SIZE, Hand, Random
from .pages import LabelledPage
from .registers import draw_register
from .ruling import RulingPen
from .sheet import Sheet

#: Width and height of a composed page.
_PAGE = (1000, 900)


class _Text(Sheet):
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
        random = self.random
        pen = RulingPen(random.uniform(0.3, 0.9), int(random.integers(1, 3)))
        edges, half = np.linspace(left, right, random.choice([2, 3, 3, 5])), random.uniform(3, 14)
        for start, end in zip(edges + half, edges[1:] - half, strict=False):
            for out in (0, 3)[: random.integers(1, 3)]:
                corners = [(start - out, top), (end + out, top), (end + out, bottom), (start - out, bottom)]
                self.rule(pen, list(zip(corners, corners[1:] + corners[:1], strict=True)))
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
        size = STRIP_SIZE * float(np.exp(self.random.uniform(0, 1.7)))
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


def compose_page(
    hand: Hand, others: Sequence[Hand], figures: Sequence[Hand], paper: LabelledPage, random: Random
) -> LabelledPage:
    """Bands of text, tables and drawings under headings and a page number, on the paper of a ground-truth page."""
    sheet = _Text(_PAGE, paper, hand, others, figures, random)
    left, right, y = random.uniform(25, 130), _PAGE[0] - random.uniform(25, 130), random.uniform(45, 80)
    sheet.put(sheet.any(figures), random.choice([left, right - 40]), y, random.uniform(15, 45), random.uniform(22, 36))
    table = partial(draw_register, sheet)
    bands = (sheet.columns, sheet.annotated, table, sheet.framed, sheet.illustrated, sheet.postscript)
    shares = (0.22, 0.25, 0.1, 0.07, 0.15, 0.21) if hand.familiar else (0.5, 0.17, 0.04, 0.22, 0.04, 0.03)
    y += STRIP_SIZE / 2
    while y < _PAGE[1] - 200:
        if random.random() < 0.4:
            y = sheet.heading(sheet.any(figures) if hand.familiar and random.random() < 0.25 else hand, y)
        if (bottom := min(_PAGE[1] - 30, y + random.uniform(250, 650))) > y + 170:
            bands[random.choice(len(bands), p=shares)](left, right, y, bottom)
        y = bottom + random.uniform(5, 50)
    return sheet.page()
