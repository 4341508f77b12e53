"""Telling a page's reading from junk, which must not be published."""

import unicodedata
from collections.abc import Sequence

from ..text import searchable
from .interface import Read

#: Shares of the words that a search is expected to find. Below the first, a reading is junk. From the second up, the
#: recogniser knows the script, however strange the page looks.
_JUNK, _KNOWN = 0.03, 0.3

OTHER_SCRIPT = "it seems to be in a script that the recogniser cannot read"
TOO_UNSURE = "the recogniser is sure of hardly a word"


def why_junk(reads: Sequence[Read], power: float | None, *, other_script: bool) -> str:
    """Empty if the lines of this page may be shown. `power` is the recogniser's."""
    words = sum(searchable(read.text).total() for read in reads)
    share = sum(read.found(power) for read in reads) / words if power and words else None
    names = [unicodedata.name(letter, "") for read in reads for letter in read.text if letter.isalpha()]
    is_latin = 2 * sum(name.startswith("LATIN") for name in names) > len(names)
    if share is not None and share < _JUNK:
        return OTHER_SCRIPT if other_script else TOO_UNSURE
    return OTHER_SCRIPT if other_script and is_latin and (share or 0) < _KNOWN else ""
