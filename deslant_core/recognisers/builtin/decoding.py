"""CTC prefix beam search with a language model (Hannun et al., 2014)."""

import math
from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...imaging import Array
from .language import LanguageModel

#: Hypotheses that are kept, and the least chance that the network must give a symbol for it to be tried.
_BEAM, _LEAST = 32, 2e-3
#: A hypothesis is dropped with less than this share of the best one's weight.
_FAINT = 0.01
#: The language model's weight against the network's, and the gain for each symbol that offsets its taste for few.
_WEIGHT, _GAIN = 0.5, 1.25
#: Shares of those two in a word that begins with a capital, so that a rare name does not give way to a common spelling.
_IN_NAMES = (0.5, 0.7)


class Letter(NamedTuple):
    """A symbol, the frame in which it begins, and the log of its chance by the language model."""

    symbol: int
    frame: int
    expected: float


@dataclass(slots=True)
class _Hypothesis:
    """The weights of its paths that end in a blank and in its last symbol."""

    letters: tuple[Letter, ...]
    context: int
    in_name: bool
    blank: float = 0.0
    open: float = 0.0


#: By their symbols, as characters.
_Beam = dict[str, _Hypothesis]


def decode(chances: Array, language: LanguageModel, space: int, capitals: Set[int]) -> tuple[Letter, ...]:
    """The likeliest text for `chances` of shape (frames, symbols), in which symbol 0 is the blank."""
    beam = {"": _Hypothesis((), space, False, 1.0)}
    for frame, own in enumerate(chances):
        tried = {int(symbol): float(own[symbol]) for symbol in np.flatnonzero(own >= min(_LEAST, own.max()))}
        blank = tried.pop(0, 0.0)
        if tried:
            beam = _pruned(_grown(beam, frame, blank, tried, language, space, capitals))
        else:  # most frames
            for old in beam.values():
                old.blank, old.open = old.blank + old.open, 0.0
    return next(iter(beam.values())).letters


def _grown(
    beam: _Beam,
    frame: int,
    blank: float,
    tried: dict[int, float],
    language: LanguageModel,
    space: int,
    capitals: Set[int],
) -> _Beam:
    grown = {
        text: _Hypothesis(
            old.letters,
            old.context,
            old.in_name,
            blank * (old.blank + old.open),
            old.open * tried.get(ord(text[-1:] or "\0"), 0.0),
        )
        for text, old in beam.items()
    }
    least = _FAINT * max(blank, *tried.values())
    for text, old in beam.items():
        for symbol, chance in tried.items():
            # A double letter needs a blank between.
            weight = chance * (old.blank if text.endswith(chr(symbol)) else old.blank + old.open)
            if weight < least:
                continue
            context, expected = language.after(old.context, symbol)
            weigh, gain = _IN_NAMES if (in_name := old.in_name and symbol != space) else (1, 1)
            weight *= math.exp(weigh * _WEIGHT * expected + gain * _GAIN)
            if (new := grown.get(longer := text + chr(symbol))) is None:
                begins_name = symbol in capitals and text[-1:] in ("", chr(space))
                new = grown[longer] = _Hypothesis((), context, in_name or begins_name)
            if weight >= new.blank + new.open:
                new.letters = (*old.letters, Letter(symbol, frame, expected))
            new.open += weight
    return grown


def _pruned(beam: _Beam) -> _Beam:
    """The best first, with a weight of 1."""
    weights = sorted(((own.blank + own.open, text) for text, own in beam.items()), reverse=True)[:_BEAM]
    best = weights[0][0]
    kept = {text: beam[text] for weight, text in weights if weight >= _FAINT * best}
    for own in kept.values():
        own.blank, own.open = own.blank / best, own.open / best
    return kept
