"""Words of each line, and their skew."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..imaging import ABOVE, BODY, INK_LEVEL, Array, Ink, Points, Strip, apply, invert, simplified, stretches
from ..methods import skew
from .cleaning import CleanPage
from .lines import Line

#: In main bodies: the height above the baseline in which blanks are sought. Loops of
#: ascenders and descenders reach over the next word, so they are left out.
_ZONE = 1.2
#: In main bodies: a column with less ink than this holds only a hairline, which widens a blank.
_HAIRLINE = 0.44
#: What a column of hairline adds to a blank, and what one that ink reaches over takes from it.
_HAIRLINE_WEIGHT, _TIE_WEIGHT = 0.5, 0.3
#: How far a line's own spacing counts against the page's, given enough blanks to tell.
_OWN_SHARE, _ENOUGH_BLANKS = 0.4, 8
#: In main bodies: the least word space of most hands, and the range in which it may lie.
_USUAL_SPACE, _SPACE_RANGE = 0.7, (0.3, 1.6)
#: In square main bodies: less ink than this is punctuation, which stays with its word.
_LEAST_INK = 0.28
#: Ink above this value is a trace, and each column of it takes this much from a blank.
_TRACE_LEVEL, _TRACE_WEIGHT = 15, 0.5
#: A cut that leaves fewer main bodies than this on one side needs a wider blank, by the shortfall
#: to this power. Set by the word counts of training lines.
_USUAL_WORD, _LENGTH_WEIGHT = 3.0, 0.3
#: In main bodies: skew is ignored for words shorter than the first, and trusted from the second.
_SHORT, _LONG = 3.0, 6.0
#: Against its line, no word is turned further than this.
_MOST_SKEW_DEG = 6.0
#: In main bodies: wider blanks count as this wide, so that a gap in a table does not pull the threshold up.
_WIDEST_BLANK = 3.0
#: In main bodies: how much hairline may widen a blank, so that a long flourish is no space.
_MOST_HAIRLINE = 2
#: Pixels of the strip, a quarter of a main body: how far letters stray from the baseline, and a word's margin.
_MARGIN = BODY // 4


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
    """Split upright strips at their wide blanks. The page as a whole decides what is wide."""
    strips = [line.strip(page) for line in lines]
    pieces = [_pieces(strip.ink) for strip in strips]
    space = _least_space(np.concatenate([np.zeros(0), *(gaps for _, _, gaps in pieces)]), _USUAL_SPACE)
    back = invert(page.to_ink)
    result = []
    for strip, (starts, ends, gaps) in zip(strips, pieces, strict=True):
        wide = _word_spaces(starts, ends, gaps, space)
        mass = strip.ink.sum(axis=0, dtype=np.uint16)
        cuts = [0, *(_cut(mass, int(ends[i]), int(starts[i + 1])) for i in wide), len(mass)]
        spans = zip(starts[[0, *wide + 1]].tolist(), ends[[*wide, -1]].tolist(), strict=True) if len(starts) else ()
        words = [
            Word(start, end, outline, _skew(strip.ink[:, start:end], skew_method))
            for (start, end), outline in zip(spans, _outlines(strip, cuts, back), strict=False)
        ]
        result.append(LineWords(tuple(words)))
    return tuple(result)


def _pieces(ink: Ink) -> tuple[Array, Array, Array]:
    """Starts and ends of the inked stretches, and the width of the blanks between, in bodies."""
    inked = (ink[: ABOVE + _MARGIN] >= INK_LEVEL).view(np.uint8)
    mass = inked[ABOVE - round(_ZONE * BODY) : ABOVE].sum(axis=0, dtype=np.uint8)
    starts, ends = stretches(mass > 0)
    (thick,) = (mass > _HAIRLINE * BODY).nonzero()
    total = _running(mass)
    solid = (total[ends] - total[starts] >= _LEAST_INK * BODY**2) & (
        thick.searchsorted(ends) > thick.searchsorted(starts)
    )
    if not solid.any():
        return starts[:1], ends[-1:], np.zeros(0)
    # A small mark joins the nearer neighbour: of the blanks between two letters, the widest counts.
    kept, blank = solid.nonzero()[0].tolist(), starts[1:] - ends[:-1]
    widest = np.array([a + blank[a:b].argmax() for a, b in zip(kept, kept[1:], strict=False)], int)
    left, right = ends[widest], starts[widest + 1]
    after = thick.searchsorted(left)
    loose = np.minimum(thick[after] - thick[after - 1] - 1, right - left + _MOST_HAIRLINE * BODY)
    # What reaches over a blank, such as the top of a capital, ties its two sides together.
    bridged = _running(inked.max(axis=0))
    gaps = right - left + _HAIRLINE_WEIGHT * (loose - (right - left)) - _TIE_WEIGHT * (bridged[right] - bridged[left])
    # So does the trace of a pen that hardly touched the paper.
    traced = _running(ink[ABOVE - BODY : ABOVE + 2].max(axis=0) > _TRACE_LEVEL)
    gaps = np.maximum(gaps - _TRACE_WEIGHT * (traced[right] - traced[left]), 0)
    return np.concatenate([starts[:1], right]), np.concatenate([left, ends[-1:]]), gaps / BODY


def _word_spaces(starts: Array, ends: Array, gaps: Array, page_space: float) -> Array:
    """The blanks that part words, widest first: one that would leave a stub must be wider than the others."""
    space, cuts = page_space + _OWN_SHARE * (_least_space(gaps, page_space) - page_space), [-1, len(gaps)]
    for i in np.argsort(-gaps, kind="stable").tolist():
        at = bisect(cuts, i)
        shorter = min(ends[i] - starts[cuts[at - 1] + 1], ends[cuts[at]] - starts[i + 1]) / BODY
        if gaps[i] >= space * (_USUAL_WORD / min(max(shorter, 1), _USUAL_WORD)) ** _LENGTH_WEIGHT:
            cuts.insert(at, i)
    return np.array(cuts[1:-1], int)


def _running(values: Array) -> Array:
    """The sum of the values before each place."""
    return np.concatenate([[0], values.cumsum(dtype=np.int64)])


def _least_space(gaps: Array, otherwise: float) -> float:
    """Otsu's threshold between blanks inside words and blanks between them."""
    if len(gaps) < _ENOUGH_BLANKS:
        return otherwise
    values = np.sort(np.sqrt(np.minimum(gaps, _WIDEST_BLANK)))
    count = np.arange(1, len(values))
    low = np.cumsum(values)[:-1]
    apart = count * count[::-1] * (low / count - (values.sum() - low) / count[::-1]) ** 2
    return min(max(float(values[apart.argmax() : apart.argmax() + 2].sum() / 2) ** 2, _SPACE_RANGE[0]), _SPACE_RANGE[1])


def _cut(mass: Array, start: int, end: int) -> int:
    """The column of a blank that crosses the fewest ascenders and descenders."""
    return start + int((mass[start:end] + np.abs(np.arange(start, end) - (start + end - 1) / 2)).argmin())


def _outlines(strip: Strip, cuts: list[int], to_scan: Array) -> Iterator[Points]:
    """The line's own outline between each two cuts, drawn in to the word's ink."""
    u = strip.u(np.arange(strip.ink.shape[1] + 1) - 0.5)
    top, bottom = (strip.frame.to_image(u, np.append(v, v[-1])) for v in (strip.top, strip.bottom))
    (inked,) = strip.ink.max(axis=0).nonzero()
    bounds = inked.searchsorted(cuts)
    for left, right, start, end in zip(cuts, cuts[1:], bounds, bounds[1:], strict=False):
        first, last = max(left, inked[start] - _MARGIN), min(right, inked[end - 1] + _MARGIN + 1)
        ring = np.concatenate([top[first:last:3], top[last, None], bottom[last, None], bottom[first:last:3][::-1]])
        yield apply(to_scan, simplified(ring, strip.step, closed=True))


def _skew(ink: Ink, method: str) -> float:
    trust = min(max((ink.shape[1] / BODY - _SHORT) / (_LONG - _SHORT), 0), 1)
    if method == "none" or not trust or (core := ink[ABOVE - 2 * BODY : ABOVE + BODY].copy()).max() < INK_LEVEL:
        return 0.0
    return trust * min(max(skew.METHODS[method](core), -_MOST_SKEW_DEG), _MOST_SKEW_DEG)
