"""CTC prefix beam search with a language model (Hannun et al., 2014)."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...imaging import Array
from .language import LanguageModel

#: Hypotheses that are kept, and the least chance that the network must give a symbol for it to be tried.
_BEAM, _LEAST = 12, 2e-3
#: The language model's weight against the network's, and the gain for each symbol that offsets its taste for few.
_WEIGHT, _GAIN = 0.4, 1.0


class Letter(NamedTuple):
    """A symbol, the frame in which it begins, and the log of its chance by the language model."""

    symbol: int
    frame: int
    expected: float


@dataclass
class _Hypothesis:
    """The weights of its paths that end in a blank and in its last symbol."""

    letters: tuple[Letter, ...]
    context: int
    blank: float = 0.0
    open: float = 0.0

    @property
    def weight(self) -> float:
        return self.blank + self.open


def decode(chances: Array, language: LanguageModel, space: int) -> tuple[Letter, ...]:
    """The likeliest text for `chances` of shape (frames, symbols), in which symbol 0 is the blank."""
    beam = {"": _Hypothesis((), space, 1.0)}
    for frame, own in enumerate(chances):
        tried = {int(symbol): float(own[symbol]) for symbol in np.flatnonzero(own >= min(_LEAST, own.max()))}
        blank, total = tried.pop(0, 0.0), sum(old.weight for old in beam.values())
        grown = {
            text: _Hypothesis(
                old.letters,
                old.context,
                blank * old.weight / total,
                tried.get(ord(text[-1]), 0.0) * old.open / total if text else 0.0,
            )
            for text, old in beam.items()
        }
        for text, old in beam.items():
            for symbol, chance in tried.items():
                context, expected = language.after(old.context, symbol)
                before = old.blank if text.endswith(chr(symbol)) else old.weight  # a double letter needs a blank
                weight = before / total * chance * math.exp(_WEIGHT * expected + _GAIN)
                new = grown.setdefault(text + chr(symbol), _Hypothesis((), context))
                if weight >= new.weight:
                    new.letters = (*old.letters, Letter(symbol, frame, expected))
                new.open += weight
        beam = dict(heapq.nlargest(_BEAM, grown.items(), key=lambda item: item[1].weight))
    return next(iter(beam.values())).letters
