"""A character n-gram language model, with Witten-Bell smoothing.

It knows spelling but has no word list, so that it cannot turn a name into a word that merely is more common.
"""

import base64
import lzma
import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...imaging import Array

#: An n-gram is one number: its symbols, which count from 1, in this many bits each. The last has the lowest bits.
ORDER, _BITS = 6, 10
MOST_SYMBOLS = 2**_BITS - 1
#: Each different symbol that has followed a context gives the next shorter context the weight of this many counts.
_SMOOTHING = 4.0
#: Chances that are kept for the next time that they are asked for.
_REMEMBERED = 2**17


class LanguageModel:
    """`grams` are sorted, so those with one context lie together."""

    def __init__(self, grams: Array, counts: Array) -> None:
        self.grams, self.counts = grams.astype(np.int64), counts.astype(np.int64)
        self._grams, self._before = self.grams.data, np.r_[0, self.counts.cumsum()].data  # quick to index singly
        self._chance = lru_cache(_REMEMBERED)(self._smoothed)

    @classmethod
    def of(cls, symbols: Sequence[int], least: int = 1) -> "LanguageModel":
        """From the n-grams that occur `least` times or more in a run of symbols."""
        grams = [run := np.array(symbols, np.int64)]
        for length in range(1, ORDER):
            grams.append(grams[-1][:-1] << _BITS | run[length:])
        found, counts = np.unique(np.concatenate(grams), return_counts=True)
        return cls(found[counts >= least], counts[counts >= least])

    def joined(self, other: "LanguageModel", weight: int) -> "LanguageModel":
        """With the other's counts added `weight` times."""
        grams, places = np.unique(np.r_[self.grams, other.grams], return_inverse=True)
        return LanguageModel(grams, np.bincount(places, np.r_[self.counts, weight * other.counts]))

    def after(self, context: int, symbol: int) -> tuple[int, float]:
        """The context that follows, and the log of the symbol's chance."""
        gram = context << _BITS | symbol
        return gram % 2 ** (_BITS * (ORDER - 1)), math.log(self._chance(gram))

    def _smoothed(self, gram: int) -> float:
        context_bits = (gram.bit_length() - 1) // _BITS * _BITS
        shorter = self._chance(gram % 2**context_bits) if context_bits else 1 / MOST_SYMBOLS
        first = bisect_left(self._grams, (gram & ~MOST_SYMBOLS) + 1)
        last = bisect_left(self._grams, (gram | MOST_SYMBOLS) + 1, first, min(first + MOST_SYMBOLS, len(self._grams)))
        if first == last:
            return shorter
        at = bisect_left(self._grams, gram, first, last)
        count = self._before[at + 1] - self._before[at] if at < last and self._grams[at] == gram else 0
        weight = _SMOOTHING * (last - first)
        return (count + weight * shorter) / (self._before[last] - self._before[first] + weight)

    def packed(self) -> str:
        """As text, for the metadata of a model. Differences, parted by the place of their bytes, compress best."""
        table = np.stack([np.diff(self.grams, prepend=0), self.counts], 1).astype("<i8")
        return base64.b64encode(lzma.compress(table.view(np.uint8).T.tobytes())).decode()

    @classmethod
    def unpacked(cls, text: str) -> "LanguageModel":
        """The reverse of `packed`."""
        table = np.frombuffer(lzma.decompress(base64.b64decode(text)), np.uint8).reshape(16, -1).T.copy().view("<i8")
        return cls(table[:, 0].cumsum(), table[:, 1])
