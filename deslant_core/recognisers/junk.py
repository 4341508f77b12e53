"""Telling a page's reading from junk, which must not be published."""

import unicodedata
from collections.abc import Sequence

from ..text import searchable
from .interface import Read

#: A page's familiarity. The first is that of nearly all Latin print, and the second of nearly all Latin handwriting.
LIKELY_LATIN, _SURELY_LATIN = 2.5, 5.0
#: Shares of the words that a search is expected to find. Below the first, a reading is junk. Latin letters on a page
#: of doubtful script need the second.
_JUNK, _KNOWN = 0.03, 0.2

OTHER_SCRIPT = "it seems to be in a script that the recogniser cannot read"
TOO_UNSURE = "the recogniser is sure of hardly a word"


def why_junk(reads: Sequence[Read], power: float | None, familiarity: float | None) -> str:
    """Empty if the lines of this page may be shown. `power` is the recogniser's."""
    words = sum(searchable(read.text).total() for read in reads)
    share = sum(read.found(power) for read in reads) / words if power and words else None
    names = [unicodedata.name(letter, "") for read in reads for letter in read.text if letter.isalpha()]
    is_latin = 2 * sum(name.startswith("LATIN") for name in names) > len(names)
    # Without a share to go by, only a page that is more likely in another script counts as one.
    is_doubtful = familiarity is not None and familiarity < (0 if share is None else _SURELY_LATIN)
    if is_doubtful and (share or 0) < (_KNOWN if is_latin else _JUNK) and (is_latin or share is not None):
        return OTHER_SCRIPT
    return TOO_UNSURE if share is not None and share < _JUNK else ""
