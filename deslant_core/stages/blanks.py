"""Which blanks of a page's lines part words."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..imaging import ABOVE, BODY, INK_LEVEL, Array, Ink, kernel, part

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
#: In main bodies: wider blanks count as this wide, so that a gap in a table does not pull the threshold up.
_WIDEST_BLANK = 3.0
#: In main bodies: how much hairline may widen a blank, so that a long flourish is no space.
_MOST_HAIRLINE = 2
#: Pixels of the strip, a quarter of a main body: how far letters stray from the baseline, and a word's margin.
MARGIN = BODY // 4
#: Rows of a strip's profile: all its ink; its inked pixels in the zone; whether any reaches over it; its darkest trace.
_ALL, _IN_ZONE, _OVER, _TRACE = range(4)
_ZONE_TOP = ABOVE - round(_ZONE * BODY)


@dataclass(frozen=True)
class Split:
    """In columns of a strip: each word's start and end; the cuts before, between and after them; and all with ink."""

    spans: list[tuple[int, int]]
    cuts: list[int]
    inked: Array


def split_at_blanks(strips: Sequence[Ink]) -> list[Split]:
    """Of upright strips. The page as a whole decides which blanks are wide."""
    pieces = [_pieces(ink) for ink in strips]
    space = _least_space(np.concatenate([np.zeros(0), *(gaps for *_, gaps in pieces)]), _USUAL_SPACE)
    result = []
    for mass, starts, ends, gaps in pieces:
        wide = _word_spaces(starts, ends, gaps, space)
        spans = [(starts[a + 1], ends[b]) for a, b in zip([-1, *wide], [*wide, -1], strict=True) if starts]
        cuts = [0, *(_cut(mass, ends[i], starts[i + 1]) for i in wide), len(mass)]
        result.append(Split(spans, cuts, mass.nonzero()[0]))
    return result


def _pieces(ink: Ink) -> tuple[Array, list[int], list[int], Array]:
    """The ink of each column; where the inked stretches start and end; and the blanks between, in bodies."""
    profile, room = np.zeros((4, ink.shape[1]), np.uint16), ink.shape[1] // 2 + 1
    spans, gaps = np.empty((2, room), np.int64), np.empty(room)
    _measure_columns(ink, profile)
    count = _find_pieces(profile, spans, gaps)
    starts, ends = spans[:, :count].tolist()
    return profile[_ALL], starts, ends, gaps[: max(count - 1, 0)]


@kernel
def _measure_columns(ink: Ink, profile: Array) -> None:
    for y in range(len(ink)):
        for x in range(ink.shape[1]):
            profile[_ALL, x] += ink[y, x]
        for x in range(ink.shape[1] if _ZONE_TOP <= y < ABOVE else 0):
            profile[_IN_ZONE, x] += ink[y, x] >= INK_LEVEL
        for x in range(ink.shape[1] if y < ABOVE + MARGIN else 0):
            profile[_OVER, x] |= ink[y, x] >= INK_LEVEL
        for x in range(ink.shape[1] if ABOVE - BODY <= y < ABOVE + 2 else 0):
            profile[_TRACE, x] = max(profile[_TRACE, x], np.uint16(ink[y, x]))


@kernel
def _find_pieces(profile: Array, spans: Array, gaps: Array) -> int:
    """A small mark joins the nearer neighbour: of the blanks between two letters, the widest counts."""
    count = start = end = left = right = mass = thickest = 0
    has_letter = False
    for x in range(profile.shape[1] + 1):
        own = int(profile[_IN_ZONE, x]) if x < profile.shape[1] else 0
        if own and not mass:
            start = x
            if not count:
                spans[0, 0], count = x, 1
            elif start - end > right - left:
                left, right = end, start
        elif mass and not own:
            end = x
            if mass >= _LEAST_INK * BODY**2 and thickest > _HAIRLINE * BODY:
                if has_letter:
                    spans[1, count - 1], spans[0, count], gaps[count - 1] = left, right, _width(profile, left, right)
                    count += 1
                has_letter, left, right = True, 0, 0
            spans[1, count - 1] = end
        mass, thickest = (mass + own, max(thickest, own)) if own else (0, 0)
    return count


@part
def _width(profile: Array, left: int, right: int) -> float:
    """Of a blank between two letters.

    What reaches over it, such as the top of a capital, ties its two sides together. So does the trace of a pen that
    hardly touched the paper.
    """
    before, after = left - 1, right
    while profile[_IN_ZONE, before] <= _HAIRLINE * BODY:
        before -= 1
    while profile[_IN_ZONE, after] <= _HAIRLINE * BODY:
        after += 1
    width = right - left + _HAIRLINE_WEIGHT * min(after - before - 1 - (right - left), _MOST_HAIRLINE * BODY)
    for x in range(left, right):
        width -= _TIE_WEIGHT * profile[_OVER, x] + _TRACE_WEIGHT * (profile[_TRACE, x] > _TRACE_LEVEL)
    return max(width, 0.0) / BODY


def _word_spaces(starts: list[int], ends: list[int], gaps: Array, page_space: float) -> list[int]:
    """The blanks that part words, widest first: one that would leave a stub must be wider than the others."""
    space, cuts = page_space + _OWN_SHARE * (_least_space(gaps, page_space) - page_space), [-1, len(gaps)]
    for less, i in sorted((-gap, i) for i, gap in enumerate(gaps.tolist()) if gap >= space):
        at = bisect(cuts, i)
        shorter = min(ends[i] - starts[cuts[at - 1] + 1], ends[cuts[at]] - starts[i + 1]) / BODY
        if -less >= space * (_USUAL_WORD / min(max(shorter, 1), _USUAL_WORD)) ** _LENGTH_WEIGHT:
            cuts.insert(at, i)
    return cuts[1:-1]


def _least_space(gaps: Array, otherwise: float) -> float:
    """Otsu's threshold between blanks inside words and blanks between them."""
    if len(gaps) < _ENOUGH_BLANKS:
        return otherwise
    values = np.sort(np.sqrt(np.minimum(gaps, _WIDEST_BLANK)))
    count = np.arange(1, len(values))
    low = np.cumsum(values)[:-1]
    apart = count * count[::-1] * (low / count - (values.sum() - low) / count[::-1]) ** 2
    return min(max(float(values[apart.argmax() : apart.argmax() + 2].sum() / 2) ** 2, _SPACE_RANGE[0]), _SPACE_RANGE[1])


@kernel
def _cut(mass: Array, start: int, end: int) -> int:
    """The column of a blank that crosses the fewest ascenders and descenders."""
    best, least = start, np.inf
    for x in range(start, end):
        cost = mass[x] + abs(x - (start + end - 1) / 2)
        best, least = (x, cost) if cost < least else (best, least)
    return best
