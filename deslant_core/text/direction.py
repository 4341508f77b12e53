"""The order in which the words of a line, and the letters of a word, stand on the page.

This is Unicode's bidirectional algorithm for two levels, and for whole words, which libraries do not reorder.
"""

import unicodedata
from collections.abc import Sequence
from itertools import groupby

_LEFTWARDS, _DIGITS = ("R", "AL"), ("EN", "AN")


def is_right_to_left(text: str, stated: str | None = None) -> bool:
    """As the layout has `stated`, if that is `rtl`; else as most of the letters are written."""
    return stated == "rtl" or _way(text) < 0


def left_to_right(words: Sequence[str], rtl: bool) -> list[int]:
    """The index of the leftmost word, of the next, and so on. A run in the other direction keeps its own order.

    >>> left_to_right(["א", "New", "York", "1900", "ב"], rtl=True)
    [4, 1, 2, 3, 0]
    """
    line, ways = -1 if rtl else 1, [_way(word) for word in words]
    for at, word in enumerate(words):  # a number goes with the word before it
        if not ways[at] and any(unicodedata.bidirectional(letter) in _DIGITS for letter in word):
            ways[at] = next(filter(None, reversed(ways[:at])), line)
    return _ordered(ways, line)


def shown(word: str, rtl: bool) -> str:
    """The letters of a word from left to right, as a PDF holds them.

    >>> shown("אב12,", rtl=True) == ",12" + "בא"
    True
    """
    ways = [_way(letter) or int(unicodedata.bidirectional(letter) in _DIGITS) for letter in word]
    for at, letter in enumerate(word):
        if at and unicodedata.bidirectional(letter) == "NSM":
            ways[at] = ways[at - 1]
    return "".join(word[at] for at in _ordered(ways, -1 if rtl else 1))


def _way(text: str) -> int:
    """1 for rightwards, -1 for leftwards, 0 without letters."""
    kinds = [unicodedata.bidirectional(letter) for letter in text]
    rightwards, leftwards = kinds.count("L"), sum(map(kinds.count, _LEFTWARDS))
    return (rightwards > leftwards) - (rightwards < leftwards)


def _ordered(ways: list[int], line: int) -> list[int]:
    """What has no way of its own takes that of its two neighbours if they agree, and else the line's."""

    def settled(at: int) -> int:
        before, after = (next(filter(None, side), line) for side in (reversed(ways[:at]), ways[at:]))
        return ways[at] or (before if before == after else line)

    runs = [list(run)[::way] for way, run in groupby(range(len(ways)), settled)]
    return [at for run in runs[::line] for at in run]
