"""Telling a reading from junk, which must not be published, nor make a page turn over."""

import unicodedata
from collections.abc import Sequence

import cv2
import numpy as np

from ..imaging import Grey
from .builtin import load_model
from .interface import Line, Read, Recogniser

#: A page's familiarity. The first is that of nearly all Latin print, and the second of nearly all Latin handwriting.
LIKELY_LATIN, _SURELY_LATIN = 1.5, 4.8
#: The share of its writing that is expected to be read right, from which a doubtful page is Latin after all.
_KNOWN = 0.4
#: Letters to a line's height, in the widest writing. A recogniser that writes fewer has passed over some.
_FEWEST_LETTERS = 1.5
#: The share of its longer words that the built-in recogniser expects to have right in legible writing. Hebrew hands
#: reach 0.23 whichever way they lie. Fewer letters than the last say little.
_LEGIBLE, _LONGER_WORD, _ENOUGH_LETTERS = 0.3, 3, 20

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
    letters = sum(_letters(line.image, read) for line, read in zip(lines, reads, strict=True))
    least = (
        np.interp(familiarity, (LIKELY_LATIN, _SURELY_LATIN), (_KNOWN, recogniser.junk))
        if is_latin
        else Recogniser.junk
    )
    return "" if right >= least * letters else OTHER_SCRIPT if familiarity < _SURELY_LATIN else TOO_UNSURE


def is_legible(images: Sequence[Grey]) -> bool:
    """Whether the built-in recogniser can read these line images, and better than upside down or mirrored."""
    own = _legibility(images)
    return own >= _LEGIBLE and all(own > _legibility([cv2.flip(image, way) for image in images]) for way in (-1, 0, 1))


def _legibility(images: Sequence[Grey]) -> float:
    model = load_model(None)
    reads = [Read([word for word in model.words(image)[0] if len(word.text) >= _LONGER_WORD]) for image in images]
    right = sum(len(word.text) * word.confidence for read in reads for word in read.words)
    return right / max(sum(map(_letters, images, reads)), _ENOUGH_LETTERS)


def _letters(image: Grey, read: Read) -> float:
    return max(len(read.text.replace(" ", "")), _FEWEST_LETTERS * image.shape[1] / len(image))
