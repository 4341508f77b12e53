"""Words of each line, and their skew."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..imaging import ABOVE, BODY, INK_LEVEL, Array, Ink, Points, Strip, apply, invert, simplified
from ..methods import skew
from .blanks import MARGIN, Split, split_at_blanks
from .cleaning import CleanPage
from .lines import Line

#: In main bodies: skew is ignored for words shorter than the first, and trusted from the second.
_SHORT, _LONG = 3.0, 6.0
#: Against its line, no word is turned further than this.
_MOST_SKEW_DEG = 6.0


@dataclass(frozen=True)
class Word:
    """A stretch of its line's strip, and that stretch's outline in the scan."""

    start: int
    end: int
    polygon: Points
    skew_deg: float  # against the line's baseline; 0 where the word is too short to tell


@dataclass(frozen=True)
class LineWords:
    """The words of one line, from left to right."""

    words: tuple[Word, ...]


def find_words(lines: tuple[Line, ...], page: CleanPage, skew_method: str) -> tuple[LineWords, ...]:
    """Split the lines' strips at their wide blanks."""
    strips, back, result = [line.strip(page) for line in lines], invert(page.to_ink), []
    for strip, split in zip(strips, split_at_blanks([strip.ink for strip in strips]), strict=True):
        words = [
            Word(start, end, outline, _skew(strip.ink[:, start:end], skew_method))
            for (start, end), outline in zip(split.spans, _outlines(strip, split, back, page.scale), strict=False)
        ]
        result.append(LineWords(tuple(words)))
    return tuple(result)


def _outlines(strip: Strip, split: Split, to_scan: Array, scale: float) -> Iterator[Points]:
    """The line's own outline between each two cuts, drawn in to the word's ink."""
    u, v = strip.u(np.arange(len(strip.top) + 1) - 0.5), np.array([strip.top, strip.bottom])
    top, bottom = apply(to_scan, strip.frame.to_image(u, np.concatenate([v, v[:, -1:]], axis=1))).astype(np.float32)
    bounds = split.inked.searchsorted(split.cuts)
    firsts, lasts = split.inked[bounds[:-1]] - MARGIN, split.inked[bounds[1:] - 1] + MARGIN + 1
    for first, last in np.array([np.maximum(firsts, split.cuts[:-1]), np.minimum(lasts, split.cuts[1:])]).T.tolist():
        ring = np.concatenate([top[first:last:3], top[last, None], bottom[last, None], bottom[first:last:3][::-1]])
        yield simplified(ring, strip.step / scale, closed=True)


def _skew(ink: Ink, method: str) -> float:
    trust = min(max((ink.shape[1] / BODY - _SHORT) / (_LONG - _SHORT), 0), 1)
    if method == "none" or not trust or (core := ink[ABOVE - 2 * BODY : ABOVE + BODY].copy()).max() < INK_LEVEL:
        return 0.0
    return trust * min(max(skew.METHODS[method](core), -_MOST_SKEW_DEG), _MOST_SKEW_DEG)
