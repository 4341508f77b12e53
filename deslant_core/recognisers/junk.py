"""Telling a page's reading from junk, which must not be published."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from .interface import Line, Read, Recogniser

#: A page's familiarity. The first is that of nearly all Latin print, and the second of nearly all Latin handwriting.
LIKELY_LATIN, _SURELY_LATIN = 1.5, 4.8
#: The share of its writing that is expected to be read right, from which a doubtful page is Latin after all.
_KNOWN = 0.4
#: Letters to a line's height, in the widest writing. A recogniser that writes fewer has passed over some.
_FEWEST_LETTERS = 1.5

OTHER_SCRIPT = "it seems to be in a script that the recogniser cannot read"
TOO_UNSURE = "the recogniser is sure of hardly a word"


def why_junk(lines: Sequence[Line], reads: Sequence[Read], recogniser: Recogniser) -> str:
    """Empty if its reading of a page's lines may be shown."""
    familiarity = _SURELY_LATIN if lines[0].familiarity is None else lines[0].familiarity
    names = [unicodedata.name(letter, "") for read in reads for letter in read.text if letter.isalpha()]
    is_latin = 2 * sum(name.startswith("LATIN") for name in names) >= len(names)
    if (power := recogniser.power) is None:  # its confidence tells nothing, so another script must be the likelier
        return OTHER_SCRIPT if is_latin and familiarity < 0 else ""
    right = sum(len(word.text) * word.confidence**power for read in reads for word in read.words)
    letters = sum(
        max(len(read.text.replace(" ", "")), _FEWEST_LETTERS * line.image.shape[1] / len(line.image))
        for line, read in zip(lines, reads, strict=True)
    )
    least = (
        np.interp(familiarity, (LIKELY_LATIN, _SURELY_LATIN), (_KNOWN, recogniser.junk))
        if is_latin
        else Recogniser.junk
    )
    return "" if right >= least * letters else OTHER_SCRIPT if familiarity < _SURELY_LATIN else TOO_UNSURE
