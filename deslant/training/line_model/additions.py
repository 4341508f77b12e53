"""Writing that is added to a page after it was written: glosses between its lines, and notes beside them."""

from collections.abc import Sequence

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey

from .hands import STRIP_SIZE, Hand, Random
from .pages import LabelledLine, length_of
from .sheet import write

#: In sizes: lines further apart than this leave a gloss no further from its own line.
_WIDEST_PITCH = 1.5


def add_glosses(
    image: Grey, lines: Sequence[LabelledLine], size: float, hand: Hand, random: Random
) -> list[LabelledLine]:
    """Write small words between level lines of this size: a few insertions, or a dense gloss."""
    small, darkness = size * random.uniform(0.36, 0.72), random.uniform(0.25, 0.9)
    share, longest = random.choice([0.08, 0.15, 0.3, 0.8]), random.choice([2.5, 4.5, 8])
    hosts = [line for line in lines if length_of(line.baseline) > 4 * size and line.size > 1.25 * small]
    glosses = []
    for line in hosts:
        x, end = max(line.baseline[0, 0], 0) + random.uniform(0, 4) * size, min(line.baseline[-1, 0], image.shape[1])
        while (width := size * random.uniform(0.6, longest)) < end - x + size:
            y = np.interp([x, x + width], *line.baseline.T)
            if random.random() < share and 0 < y[0] < len(image):
                above = [y[0] - np.interp(x, *other.baseline.T) for other in hosts if _spans(other, x)]
                pitch = min([_WIDEST_PITCH * size, *(gap for gap in above if gap > 0.6 * size)])
                y -= max(pitch * random.uniform(0.4, 0.6), 0.38 * size)
                degrees = np.degrees((y[1] - y[0]) / width) + random.normal(0, 1.5)
                strip = hand.phrase(random, width * STRIP_SIZE / small)
                if gloss := write(image, strip, np.array([x, y[0]]), small, degrees, darkness, hand.familiar):
                    glosses.append(gloss)
            x += width + size * random.uniform(1.2, 5)
    return glosses


def _spans(line: LabelledLine, x: float) -> bool:
    return bool(line.baseline[0, 0] <= x <= line.baseline[-1, 0])


def add_note(image: Grey, lines: Sequence[LabelledLine], size: float, hand: Hand, random: Random) -> list[LabelledLine]:
    """Write a few words or a number on bare paper: level, sloping, or up or down the margin."""
    size, degrees = size * random.uniform(0.55, 1.1), random.choice([0, 0, 0, -90, 90])
    width = size * (random.uniform(2.5, 8) if degrees else np.exp(random.uniform(-0.7, 1.5)))
    bare = free_of(lines, image) & (image > 0.8 * np.quantile(image[::6, ::6], 0.8))
    room = np.ones((round(1.6 * size), round(width + size))[:: -1 if degrees else 1], np.uint8)
    rows, columns = np.nonzero(cv2.erode(bare, room)[::4, ::4])
    if not len(rows):
        return []
    at, turn = random.integers(len(rows)), np.radians(degrees)
    start = 4.0 * np.array([columns[at], rows[at]]) - width / 2 * np.array([np.cos(turn), np.sin(turn)])
    strip, degrees = (
        hand.phrase(random, width * STRIP_SIZE / size),
        degrees + random.normal(0, random.choice([3, 3, 12])),
    )
    note = write(image, strip, start, size, degrees, random.uniform(0.3, 0.9), hand.familiar)
    return [note] if note else []


def free_of(lines: Sequence[LabelledLine], image: Grey) -> Array:
    """1 where no line is near."""
    free = np.ones_like(image)
    for line in lines:
        cv2.fillPoly(free, [line.polygon.astype(np.int32)], (0,))
    return cv2.erode(free, np.ones((9, 9), np.uint8))
