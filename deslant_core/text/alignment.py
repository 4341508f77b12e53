"""Sharing a line's image out among the words of its text.

Dynamic programming picks one cut between each two words. A cut is better the wider its blank, and a word the nearer
its width is to what its letters should take.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np

from ..imaging import Array, Grey

#: Grey level of a line image below which a pixel is ink.
INK_BELOW = 160
#: Letters that are narrower or wider than most, in usual letters. Capitals are wider, and marks have no width.
_WIDTHS = {**dict.fromkeys("ijlftr1I", 0.7), **dict.fromkeys("mw", 1.5)}
_CAPITAL, _PUNCTUATION, _DASH = 1.7, 0.35, 0.9
#: In letters: the spread of a word's width is the root of this variance for each letter, plus the second.
_LETTER_VARIANCE, _WORD_VARIANCE = 0.12, 0.3
#: Widths follow Student's distribution with these degrees of freedom, since a flourish may make any word long.
_TAILS = 4
#: Rows with this share of the fullest row's ink are the core, in which blanks are sought.
_CORE = 1 / 3
#: What a blank is worth: this weight times the logarithm of its width in letters, from the least to the widest.
_BLANK_WEIGHT, _LEAST_BLANK, _WIDEST_BLANK = 2.0, 0.08, 1.2
#: In letters: ink beyond the core counts this much against a blank, and the width that a space takes.
_OUTER_INK, _SPACE = 0.5, 0.8
#: In letters: how far a recogniser's own place for a cut is off.
_HINT_SPREAD = 0.6
#: In letters: cuts through ink are tried this far apart, for words that run together.
_STEP = 0.5
#: A word is tried up to this many times as wide as its letters, which bounds the work on a long line.
_MOST_STRETCH = 6


def word_spans(image: Grey, words: Sequence[str], places: Array | None = None) -> Array:
    """The first column of each word, and the one after its last: shape (n, 2). `words` are from left to right.

    `places` are the same columns as a recogniser gave them, where it did; they draw the cuts towards them.
    """
    ink = image < INK_BELOW
    inked = np.flatnonzero(ink.any(axis=0))
    first, end = (int(inked[0]), int(inked[-1]) + 1) if len(inked) else (0, image.shape[1])
    sizes = np.array([_size(word) for word in words])
    letter = (end - first) / (sizes.sum() + _SPACE * (len(words) - 1))
    left, right, worth = _cuts(ink[:, first:end], letter)
    if len(left) <= len(words):  # more words than there is room for
        edges = first + (end - first) * np.r_[0, sizes.cumsum()] / sizes.sum()
        return np.c_[edges[:-1], edges[1:]]
    # Wide blanks, as in a table, are no part of the letters' width.
    blanks = np.sort(right - left)[::-1][: len(words) - 1].sum()
    letter = max(end - first - blanks, 1) / sizes.sum()
    chosen = _best_cuts(
        left / letter, right / letter, worth, sizes, None if places is None else (places - first) / letter
    )
    return first + np.c_[right[chosen[:-1]], left[chosen[1:]]].astype(float)


def _size(word: str) -> float:
    def width(letter: str) -> float:
        kind = unicodedata.category(letter)
        usual = {"Mn": 0.0, "Cf": 0.0, "Lu": _CAPITAL, "Pd": _DASH}.get(kind, _PUNCTUATION if kind[0] == "P" else 1.0)
        return _WIDTHS.get(letter, usual)

    return max(sum(map(width, word)), _PUNCTUATION)


def _cuts(ink: Array, letter: float) -> tuple[Array, Array, Array]:
    """Where each possible cut begins and ends, and its worth. The first and the last are the line's ends."""
    rows = ink.sum(axis=1)
    core = ink[rows >= _CORE * rows.max()].sum(axis=0)
    anywhere = ink.max(axis=0)
    edges = np.flatnonzero(np.diff(np.r_[False, core == 0, False])).reshape(-1, 2)
    cuts = []
    for start, end in edges.tolist():
        if start and end < len(core):
            free = np.flatnonzero(np.diff(np.r_[False, ~anywhere[start:end], False])).reshape(-1, 2) + start
            width = end - start - _OUTER_INK * anywhere[start:end].sum()
            low, high = free[np.ptp(free, axis=1).argmax()] if len(free) else ((start + end) // 2,) * 2
            cuts.append((low, high, width / letter))
    step = max(1, round(_STEP * letter))
    for start in range(1, len(core) - step, step):
        if (stretch := core[start : start + step]).all():
            cuts.append((start + stretch.argmin(),) * 2 + (0.0,))
    left, right, width = np.array([(0, 0, 0), *sorted(cuts), (len(core), len(core), 0)], float).T
    return left, right, _BLANK_WEIGHT * np.log(_LEAST_BLANK + np.minimum(width, _WIDEST_BLANK))


def _best_cuts(left: Array, right: Array, worth: Array, sizes: Array, places: Array | None) -> Array:
    """All in letters."""
    reach = int((left.searchsorted(right + _MOST_STRETCH * sizes.max()) - np.arange(len(left))).max())
    earlier = np.arange(len(left))[:, None] - np.arange(1, min(reach, len(left)) + 1)
    widths = left[:, None] - right[earlier.clip(0)]
    cost, steps = np.r_[0, np.full(len(left) - 1, np.inf)], []
    for at, size in enumerate(sizes):
        misfit = (
            (_TAILS + 1) / 2 * np.log1p((widths - size) ** 2 / (_TAILS * (_LETTER_VARIANCE * size + _WORD_VARIANCE)))
        )
        total = np.where(earlier >= 0, cost[earlier.clip(0)] + misfit, np.inf)
        steps.append(earlier[np.arange(len(left)), total.argmin(axis=1)])
        cost = total.min(axis=1) - worth
        if places is not None and at + 1 < len(sizes):
            off = np.maximum(np.maximum(places[at, 1] - right, left - places[at + 1, 0]), 0)
            cost += (off / _HINT_SPREAD) ** 2
    chosen = [len(left) - 1]
    for step in reversed(steps):
        chosen.append(step[chosen[-1]])
    return np.array(chosen[::-1])
