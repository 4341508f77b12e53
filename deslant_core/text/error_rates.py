"""How well a machine has read, against a person's text."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

#: Letters and digits. Nobody searches for shorter words.
_SHORTEST = 4


@dataclass(frozen=True)
class Accuracy:
    """Character and word error rates, and the share of the words that a search finds."""

    lines: int
    cer: float
    wer: float
    found: float

    def __str__(self) -> str:
        return f"{self.cer:.1%} of characters and {self.wer:.1%} of words wrong; a search finds {self.found:.1%}"


def search_key(word: str) -> str:
    """What a search compares: letters and digits, without case or accents.

    >>> search_key("(Éloi,")
    'eloi'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", word).casefold()))


def searchable(text: str) -> Counter[str]:
    """The keys of its words that are long enough. An apostrophe parts words."""
    keys = map(search_key, text.replace("'", " ").replace("\u2019", " ").split())
    return Counter(key for key in keys if len(key) >= _SHORTEST)


def accuracy(pairs: Iterable[tuple[str, str]]) -> Accuracy:
    """Over pairs of a line's true text and its reading.

    >>> print(accuracy([("Dear John", "dear Jon")]))
    22.2% of characters and 100.0% of words wrong; a search finds 50.0%
    """
    sums = Counter[str]()
    for pair in pairs:
        true, read = (unicodedata.normalize("NFC", " ".join(text.split())) for text in pair)
        sums.update(lines=1, characters=len(true), words=len(true.split()), keys=searchable(true).total())
        sums.update(cer=Levenshtein.distance(true, read), wer=Levenshtein.distance(true.split(), read.split()))
        sums.update(found=(searchable(true) & searchable(read)).total())
    shares = {"cer": "characters", "wer": "words", "found": "keys"}
    return Accuracy(sums["lines"], *(sums[part] / max(1, sums[whole]) for part, whole in shares.items()))
