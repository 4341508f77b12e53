"""What a recogniser is given, and what it gives back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import cv2
import numpy as np

from ..errors import SettingsError
from ..imaging import Array, Grey, LineMap, Points, sample, tangent
from ..text import searchable

#: Pixels: the least width of a line that is cut anew.
_NARROWEST = 16


@dataclass(frozen=True)
class Line:
    """A corrected line image, and what it takes to cut the line anew."""

    image: Grey
    map: LineMap
    slant_deg: float
    gaps: Array  # columns of the image between the measured words
    scan: Grey | None = None  # for a recogniser that wants it, if it is at hand
    familiarity: float | None = None  # of its page: the log of the odds that its script is Latin

    @classmethod
    def of(
        cls,
        image: Grey,
        own: LineMap,
        slant_deg: float,
        words: Sequence[Points],
        scan: Grey | None,
        familiarity: float | None = None,
    ) -> "Line":
        """`words` are the outlines of the measured ones, in the scan."""
        columns = [own.from_scan(outline)[:, 0] for outline in words]
        ends = np.array(sorted((x.min(), x.max()) for x in columns)).reshape(-1, 2)
        return cls(image, own, slant_deg, (ends[:-1, 1] + ends[1:, 0]) / 2, scan, familiarity)

    def cut(self, height: int, strength: float) -> tuple[Grey, float, float]:
        """From the plain scan, with this share of the slant removed; without the scan, the image at this height.

        Also the column of `image` at which it begins, and how many of those each of its own takes.
        """
        width, step = self.image.shape[1], len(self.image) / height
        if self.scan is None:
            count = max(_NARROWEST, round(width / step))
            return cv2.resize(self.image, (count, height), interpolation=cv2.INTER_AREA), 0.0, width / count
        top, bottom = self.map.ends(np.array([0, width / 2, width - 1]))
        along = (top + bottom)[2] / 2 - (top + bottom)[0] / 2
        pixel = float(np.hypot(*along)) / (width - 1)  # of the scan, to a column
        along /= np.hypot(*along)
        lean = float((top - bottom)[1] @ along)
        down = (bottom - top)[1] + lean * along
        wanted = strength * tangent(self.slant_deg) * float(np.hypot(*down))
        margin = abs(lean - wanted) / pixel / 2  # for the tips of strokes that now lean out of the line's ends
        count = max(_NARROWEST, round((width + 2 * margin) / step))
        fine = max(1, math.ceil(np.hypot(*down) / height))  # samples to a pixel, against aliasing
        middle = sum(self.map.ends((np.arange(count * fine) + 0.5) / fine * step - margin - 0.5)) / 2
        rows = (np.arange(height * fine) + 0.5) / (height * fine) - 0.5
        points = (middle + rows[:, None, None] * (down - wanted * along)).clip(0, np.array(self.scan.shape[::-1]) - 1)
        x, y = (points[..., axis].astype(np.float32) for axis in (0, 1))
        image = sample(self.scan, x, y, 255)
        return cv2.resize(image, (count, height), interpolation=cv2.INTER_AREA), -margin, step


class Word(NamedTuple):
    """`left` and `right` are columns of the line's image, or NaN if the recogniser does not tell."""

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
    def columns(self) -> Array | None:
        """Of each word, if they are known: shape (n, 2)."""
        columns = np.array([(word.left, word.right) for word in self.words], float).reshape(-1, 2)
        return None if np.isnan(columns).any() else columns

    def found(self, power: float) -> float:
        """How many of its words a search is expected to find, if each is right with its confidence to this power."""
        return sum(searchable(word.text).total() * word.confidence**power for word in self.words)


class Recogniser(ABC):
    """Making one is cheap; a worker does so for each batch."""

    name: str  # means the same in any working directory
    origin: str  # what its text is labelled with
    wants_scan = False  # if so it gets a page at a time, and else all the lines of a batch at once
    power: float | None = None  # a word's confidence to this power is its chance to be right, if that was measured
    junk = 0.02  # the share of a page that it expects to have read right, where it could read nothing

    @abstractmethod
    def check(self) -> str:
        """Refuse what could not read a line. Returns a value that changes whenever its readings might."""

    @abstractmethod
    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """A program may fill the empty `folder`, and is stopped after this many `seconds`."""

    def line_settings(self) -> Mapping[str, object]:
        """Those that its line images must be made with."""
        return {}

    def learnt(self) -> Set[str]:
        """The fingerprints of the people's text that it was adapted on."""
        return frozenset()

    def require_lines(self, settings: Mapping[str, object]) -> None:
        """Refuse lines that are made with other settings than it has learnt on."""
        for name, value in self.line_settings().items():
            if settings.get(name, value) != value:
                raise SettingsError(
                    f"{self.origin} has learnt on lines with {name} = {str(value).lower()}, and would misread those "
                    f"with {str(settings[name]).lower()}; run with that setting, or adapt a model to these lines"
                )
