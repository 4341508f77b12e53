"""Finding words in text that has errors. The report's `search.js` follows the same rules."""

import re
import unicodedata
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

#: Letters that Unicode does not take apart, and those that old hands do not tell apart, with how they are compared.
SPELLINGS = {
    "œ": "oe", "æ": "ae", "ß": "ss", "ø": "o", "đ": "d", "ł": "l", "ħ": "h", "\u0131": "i", "ς": "\u03c3", "v": "u",
    "'": " ", "\u2019": " ", "-": " ",
}  # fmt: skip
#: A word of this many letters may have one wrong; from the second number on, two.
TOLERANT_FROM = (5, 8)
_SPELT, _OTHER = str.maketrans(SPELLINGS), re.compile(r"[^\w\s]|_")


def folded(text: str) -> str:
    """Without case, accents, ligatures and punctuation. Line ends stay.

    >>> folded("L'Œuvre, \u017fuivie")
    'l oeuure suiuie'
    """
    return _OTHER.sub("", unicodedata.normalize("NFKD", text).lower().translate(_SPELT))


def near(word: str, known: Iterable[str], *, exact: bool = False) -> dict[str, int]:
    """Those of the folded words that may be this one, with their numbers of wrong letters. A number must be exact."""
    most = 0 if exact or any(map(str.isdigit, word)) else sum(len(word) >= least for least in TOLERANT_FROM)
    found = process.extract(word, list(known), scorer=Levenshtein.distance, score_cutoff=most, limit=None)
    return {own: int(wrong) for own, wrong, _ in found}
