"""Words of each line, and their skew."""

from dataclasses import dataclass

import numpy as np

from . import skew
from ._arrays import INK_LEVEL, Array, Ink, Points
from ._geometry import apply, invert, simplified
from ._statistics import runs
from .cleaning import CleanPage
from .lines import Line
from .strip import ABOVE, BODY, Strip

#: In main bodies: the height above the baseline in which blanks are sought. Loops of
#: ascenders and descenders reach over the next word, so they are left out.
_ZONE = 1.2
#: In main bodies: a column with less ink than this holds only a hairline, which widens a blank.
_HAIRLINE = 0.4
#: What a column of hairline adds to a blank, and what one that ink reaches over takes from it.
_HAIRLINE_WEIGHT, _TIE_WEIGHT = 0.5, 0.3
#: How far a line's own spacing counts against the page's, given enough blanks to tell.
_OWN_SHARE, _ENOUGH_BLANKS = 0.4, 8
#: In main bodies: the least word space of most hands, and the range in which it may lie.
_USUAL_SPACE, _SPACE_RANGE = 0.7, (0.3, 1.6)
#: In square main bodies: less ink than this is punctuation, which stays with its word.
_LEAST_INK = 0.28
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
    """Split upright strips at their wide blanks. The page as a whole decides what is wide."""
    strips = [line.strip(page) for line in lines]
    pieces = [_pieces(strip.ink) for strip in strips]
    space = _least_space(np.concatenate([np.zeros(0), *(gaps for _, _, gaps in pieces)]), _USUAL_SPACE)
    back = invert(page.to_ink)
    result = []
    for strip, (starts, ends, gaps) in zip(strips, pieces, strict=True):
        wide = np.flatnonzero(gaps >= space + _OWN_SHARE * (_least_space(gaps, space) - space))
        cuts = [0, *(_cut(strip.ink, ends[i], starts[i + 1]) for i in wide), strip.ink.shape[1]]
        spans = zip(starts[np.r_[0, wide + 1]], ends[np.r_[wide, -1]], strict=True) if len(starts) else ()
        words = [
            Word(int(a), int(b), apply(back, _outline(strip, left, right)), _skew(strip.ink[:, a:b], skew_method))
            for (a, b), left, right in zip(spans, cuts, cuts[1:], strict=False)
        ]
        result.append(LineWords(tuple(words)))
    return tuple(result)


def _pieces(ink: Ink) -> tuple[Array, Array, Array]:
    """Starts and ends of the inked stretches, and the width of the blanks between, in bodies."""
    mass = (ink[ABOVE - round(_ZONE * BODY) : ABOVE] >= INK_LEVEL).sum(axis=0)
    starts, ends = runs(mass > 0)
    total = np.r_[0, np.cumsum(mass)]
    tall = np.r_[0, np.cumsum(mass > _HAIRLINE * BODY)]
    solid = (total[ends] - total[starts] >= _LEAST_INK * BODY**2) & (tall[ends] > tall[starts])
    if not solid.any():
        return starts[:1], ends[-1:], np.zeros(0)
    # A small mark joins the nearer neighbour: of the blanks between two letters, the widest counts.
    kept, blank = np.flatnonzero(solid), starts[1:] - ends[:-1]
    widest = np.array([a + blank[a:b].argmax() for a, b in zip(kept, kept[1:], strict=False)], int)
    thick = np.r_[-1, np.flatnonzero(mass > _HAIRLINE * BODY), len(mass)]
    after = np.searchsorted(thick, ends[widest])
    loose = np.minimum(thick[after] - thick[after - 1] - 1, blank[widest] + 2 * BODY)
    # What reaches over a blank, such as the top of a capital, ties its two sides together.
    bridged = np.r_[0, np.cumsum((ink[: ABOVE + BODY // 4] >= INK_LEVEL).any(axis=0))]
    tied = bridged[starts[widest + 1]] - bridged[ends[widest]]
    gaps = (blank[widest] + _HAIRLINE_WEIGHT * (loose - blank[widest]) - _TIE_WEIGHT * tied) / BODY
    return starts[np.r_[0, widest + 1]], ends[np.r_[widest, -1]], gaps


def _least_space(gaps: Array, otherwise: float) -> float:
    """Otsu's threshold between blanks inside words and blanks between them."""
    if len(gaps) < _ENOUGH_BLANKS:
        return otherwise
    values = np.sort(np.sqrt(np.minimum(gaps, 3.0)))
    count = np.arange(1, len(values))
    low = np.cumsum(values)[:-1]
    apart = count * count[::-1] * (low / count - (values.sum() - low) / count[::-1]) ** 2
    return float(np.clip(values[apart.argmax() : apart.argmax() + 2].mean() ** 2, *_SPACE_RANGE))


def _cut(ink: Ink, start: int, end: int) -> int:
    """The column of a blank that crosses the fewest ascenders and descenders."""
    off_centre = np.abs(np.arange(start, end) - (start + end - 1) / 2)
    return int(start + (ink[:, start:end].sum(axis=0) + off_centre).argmin())


def _outline(strip: Strip, left: int, right: int) -> Points:
    """The line's own outline between two cuts, drawn in to the word's ink."""
    inked = np.flatnonzero(strip.ink[:, left:right].any(axis=0))
    first, last = max(left, left + inked[0] - BODY // 4), min(right, left + inked[-1] + BODY // 4 + 1)
    edges = np.arange(first, last + 3, 3)
    at = np.minimum(edges, last - 1)
    u = strip.u(np.minimum(edges, last) - 0.5)
    ring = strip.frame.to_image(np.concatenate([u, u[::-1]]), np.concatenate([strip.top[at], strip.bottom[at[::-1]]]))
    return simplified(ring, strip.step, closed=True)


def _skew(ink: Ink, method: str) -> float:
    trust = min(max((ink.shape[1] / BODY - _SHORT) / (_LONG - _SHORT), 0), 1)
    core = np.ascontiguousarray(ink[ABOVE - 2 * BODY : ABOVE + BODY])
    if method == "none" or not trust or core.max() < INK_LEVEL:
        return 0.0
    return trust * min(max(skew.METHODS[method](core), -_MOST_SKEW_DEG), _MOST_SKEW_DEG)
