"""What a recogniser is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple, Protocol

import numpy as np

from ..imaging import Array, Grey, LineMap, Points


@dataclass(frozen=True)
class Line:
    """A corrected line image, and what it takes to cut the line anew."""

    image: Grey
    map: LineMap
    slant_deg: float
    gaps: Array  # columns of the image between the measured words
    scan: Grey | None = None  # for a recogniser that wants it, if it is at hand

    @classmethod
    def of(cls, image: Grey, own: LineMap, slant_deg: float, words: Sequence[Points], scan: Grey | None) -> "Line":
        """`words` are the outlines of the measured ones, in the scan."""
        columns = [own.from_scan(outline)[:, 0] for outline in words]
        ends = np.array(sorted((x.min(), x.max()) for x in columns)).reshape(-1, 2)
        return cls(image, own, slant_deg, (ends[:-1, 1] + ends[1:, 0]) / 2, scan)


class Word(NamedTuple):
    """`left` and `right` are columns of the line's image."""

    text: str
    confidence: float
    left: float
    right: float


@dataclass(frozen=True)
class Read:
    """A line's words in reading order."""

    words: Sequence[Word] = ()

    @property
    def text(self) -> str:
        """With single spaces."""
        return " ".join(word.text for word in self.words)

    @property
    def confidence(self) -> float | None:
        """From 0 to 1: the mean over its characters."""
        weights = [len(word.text) for word in self.words]
        return round(fmean([word.confidence for word in self.words], weights), 4) if self.words else None

    @property
    def columns(self) -> Array:
        """Of each word: shape (n, 2)."""
        return np.array([(word.left, word.right) for word in self.words], float).reshape(-1, 2)


class Recogniser(Protocol):
    """Making one is cheap; a worker does so for each batch."""

    name: str  # means the same in any working directory
    origin: str  # what its text is labelled with
    wants_scan: bool  # then it gets a page at a time, and else all the lines of a batch at once

    def check(self) -> str:
        """Refuse what could not read a line. Returns a value that changes whenever its readings might."""

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """A program may fill the empty `folder`, and is stopped after this many `seconds`."""
