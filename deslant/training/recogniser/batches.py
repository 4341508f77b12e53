"""Lines to learn from, and batches of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from deslant_core.imaging import Array, Grey
from deslant_core.recognisers.builtin import HEIGHT, STRIDE

from .augmenting import augmented

#: Pixels: the width of a batch's rows, in which lines lie side by side, and the least paper between two of them.
ROW, _GAP = 2048, 16
#: A batch is full once this many lines have found no room in it.
_MISSES = 3
#: A book is drawn as often as its number of lines to this power, so that a few long ones do not prevail.
_BOOK_POWER = 0.6
#: How often a kind of book is drawn, against others. Cursive is scarce and varies most; print is soon learnt.
_KIND_WEIGHTS = {"cursive": 2.2, "register": 2.0, "print": 0.55, "typed": 0.8, "drawn": 1.1}


@dataclass(frozen=True)
class Sample:
    """A line's text, and its images of the network's height: as it was labelled, and as the line model finds it."""

    book: str
    text: str
    images: tuple[Grey, ...]


@dataclass(frozen=True)
class Batch:
    """`ink` has the shape (rows, 1, HEIGHT, ROW). Each line has its row, first step and last step in `places`."""

    ink: Array
    places: list[tuple[int, int, int]]
    texts: list[str]


class Batches:
    """Lines lie side by side, so that none is padded to the longest, and every batch has one shape."""

    def __init__(self, samples: Sequence[Sample], rows: int) -> None:
        self._samples, self._rows, lines = samples, rows, Counter(sample.book for sample in samples)
        weights = {
            book: count ** (_BOOK_POWER - 1) * _KIND_WEIGHTS.get(book.partition("-")[0], 1.0)
            for book, count in lines.items()
        }
        self._reach = np.cumsum([weights[sample.book] for sample in samples])

    def draw(self, random: np.random.Generator) -> Batch:
        """Augmented lines, until the rows are full."""
        ink, ends = np.zeros((self._rows, 1, HEIGHT, ROW), np.uint8), np.zeros(self._rows, int)
        places, texts, misses = [], [], 0
        while misses < _MISSES:
            sample = self._samples[self._reach.searchsorted(random.uniform(0, self._reach[-1]))]
            line = augmented(sample.images[random.integers(len(sample.images))], random, ROW - _GAP - STRIDE)
            offset = _GAP // 2 + random.integers(STRIDE)
            width = -(-(offset + line.shape[1] + _GAP // 2) // STRIDE) * STRIDE
            fitting = np.flatnonzero(ends + width <= ROW)
            if not len(fitting):
                misses += 1
                continue
            row = fitting[ends[fitting].argmax()]
            ink[row, 0, :, ends[row] + offset : ends[row] + offset + line.shape[1]] = line
            places.append((row, ends[row] // STRIDE, (ends[row] + width) // STRIDE))
            texts.append(sample.text)
            ends[row] += width
        return Batch(ink, places, texts)
