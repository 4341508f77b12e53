"""Registers composed from loose lines: ruled or not, with entries of one line or of several."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from deslant_core.imaging import Array

from .hands import STRIP_SIZE, Hand, Random
from .pages import LabelledPage
from .ruling import RulingPen
from .sheet import Sheet

#: In sizes: the widths of columns, and how often each is drawn. Those under the last hold figures.
_WIDTHS, _OFTEN, _NARROW = (1.2, 1.8, 2.6, 4.0, 6.0, 10.0, 18.0), (0.14, 0.2, 0.17, 0.18, 0.14, 0.1, 0.07), 3.0


def compose_register(
    hand: Hand, others: Sequence[Hand], figures: Sequence[Hand], paper: LabelledPage, random: Random
) -> LabelledPage:
    """A page that holds one table, perhaps under a title."""
    width, height = (round(STRIP_SIZE * random.uniform(*sizes)) for sizes in ((26, 58), (30, 48)))
    sheet = Sheet((width, height), paper, hand, others, figures, random)
    left, right, top, bottom = STRIP_SIZE * random.uniform(0.8, 4, 4)
    if random.random() < 0.4:
        top += STRIP_SIZE
        sheet.put(
            sheet.any(others), width * random.uniform(0.1, 0.4), top, width * random.uniform(0.2, 0.5), STRIP_SIZE
        )
        top += STRIP_SIZE * random.uniform(0.5, 1.5)
    draw_register(sheet, left, width - right, top, height - bottom)
    return sheet.page()


def draw_register(sheet: Sheet, left: float, right: float, top: float, bottom: float) -> None:
    """Cells of words and numbers, parted by rules or by blanks alone. A heading is row 0."""
    random, ruled = sheet.random, sheet.random.random() < 0.7
    edges = _edges(left, right, _WIDTHS[1] * (not ruled), random)
    first = top + STRIP_SIZE * random.uniform(1.3, 3.5) * (random.random() < 0.65)
    pitch, most = STRIP_SIZE * random.uniform(0.85, 1.4), random.choice([1, 1, 1, 2, 3, 6])
    between = pitch * random.uniform(0.2, 1) * (random.random() < 0.3)
    counts = random.integers(1, most + 1, 80) if random.random() < 0.75 else np.full(80, most)
    tops = first + np.r_[0, np.cumsum(counts * pitch + between)]
    tops = tops[tops <= bottom]
    if ruled:
        _rule(sheet, edges, top, tops, bottom, pitch)
    written = len(tops) - 1 if random.random() < 0.8 else random.integers(len(tops) // 3, len(tops))
    crowded, printed = random.random() < 0.5, sheet.any(sheet.others)
    for column, (start, end) in enumerate(pairwise(edges)):
        pad, gap = STRIP_SIZE * (random.uniform(0.03, 0.35, 2) if ruled else random.uniform(0.3, 0.7, 2))
        room, widest = end - start - pad - gap * (not crowded or not ruled), end - start >= np.diff(edges).max()
        if first > top:
            _heading(sheet, printed, (start + end) / 2, room, top, first, column)
        narrow = end - start < _NARROW * STRIP_SIZE
        hand = sheet.any(sheet.figures) if narrow and random.random() < 0.8 else sheet.hand
        filled = 1.0 if widest or column == 0 else random.choice([0.0, 0.3, 0.8, 1.0], p=[0.06, 0.17, 0.25, 0.52])
        dittos, centred = random.choice([0, 0, 0, 0.3, 0.8]) * (not widest), narrow and random.random() < 0.5
        for row in np.flatnonzero(random.random(written) < filled).tolist():
            count = counts[row] if widest else random.integers(1, counts[row] + 1) if random.random() < 0.15 else 1
            for n in range(1 if narrow else count):
                own, width = hand, room * random.uniform(0.85 if crowded or n < count - 1 else 0.4, 1.02)
                if ditto := random.random() < dittos:
                    own, width = sheet.any(sheet.figures), min(room, STRIP_SIZE * random.uniform(0.5, 1.2))
                x, y = start + pad + (room - width) / 2 * (centred or ditto), tops[row] + pitch * (n + 0.85)
                sheet.put(own, x, y + random.normal(0, 1.2), width, STRIP_SIZE, cell=(row + (first > top), column))


def _edges(left: float, right: float, least: float, random: Random) -> Array:
    """Of three or more columns, of which none is much narrower than `least` sizes."""
    widths = STRIP_SIZE * np.maximum(random.choice(_WIDTHS, 20, p=_OFTEN), least)
    widths = widths[: max(3, int(widths.cumsum().searchsorted(right - left)))]
    return left + np.r_[0, widths.cumsum()] * (right - left) / widths.sum()


def _rule(sheet: Sheet, edges: Array, top: float, tops: Array, bottom: float, pitch: float) -> None:
    random, (left, right) = sheet.random, edges[[0, -1]]
    pen = RulingPen(random.uniform(0.15, 0.95), int(random.choice([1, 1, 2, 3])), random.choice([0, 0, 0, 0.6]))
    doubled = edges[random.random(len(edges)) < random.choice([0, 0.3])] - 3 - pen.thickness
    inner = edges if random.random() < 0.75 else edges[1:-1]
    sheet.rule(pen, [((x, top), (x, bottom)) for x in (*inner, *doubled)])
    kind = random.choice(["none", "entries", "lines"])
    rows = np.unique([top, *(tops if kind == "entries" else tops[:1]), bottom])
    sheet.rule(pen, [((left, y), (right, y)) for y in rows])
    if kind == "lines":
        pale = RulingPen.any(STRIP_SIZE / 2, random)
        sheet.rule(pale, [((left, y), (right, y)) for y in np.arange(tops[0] + 0.9 * pitch, bottom, pitch)])


def _heading(sheet: Sheet, hand: Hand, middle: float, room: float, top: float, bottom: float, column: int) -> None:
    """In small writing, which runs upwards in some narrow columns."""
    random = sheet.random
    size = STRIP_SIZE * random.uniform(0.55, 0.85)
    if room < 2 * STRIP_SIZE < bottom - top and random.random() < 0.4:
        sheet.put(hand, middle + size / 4, bottom - 6, bottom - top - 12, size, -90, cell=(0, column))
        return
    for y in np.arange(top + size, bottom - size / 3, size)[: random.integers(1, 4)]:
        width = min(room * random.uniform(0.6, 1), 10 * size)
        sheet.put(hand, middle - width / 2, y, width, size, cell=(0, column))
