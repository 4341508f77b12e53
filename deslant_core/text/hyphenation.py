"""Words that are broken at a line's end."""

import re
import unicodedata
from typing import NamedTuple

#: Hyphens, the double hyphens of older hands, and what transcribers write for those: a not sign, = or a low quote.
MARKS = "-\u00ad\u2010\u2011\u2013\u00ac\u2e17\u2e40=\u201e"
#: A letter, perhaps with an accent of its own, before the mark. Some hands repeat a mark at the start of the next line.
_FIRST = re.compile(rf"(.*(?:[^\W\d_]|[\u0300-\u036f]))([{MARKS}]+)")
_SECOND = re.compile(rf"[{MARKS}]?([^\W\d_].*)")


class Break(NamedTuple):
    """The `whole` word, and the `mark` after its first part."""

    whole: str
    mark: str


def word_break(line: str, following: str) -> Break | None:
    """A capital after a small letter begins the second part of a compound, which keeps a hyphen.

    >>> word_break("for the Recrui¬", "ting, and").whole, word_break("à Saint-", "Denis").whole
    ('Recruiting,', 'Saint-Denis')
    >>> word_break("pages 12-", "14"), word_break("and then -", "nothing")
    (None, None)
    """
    first = _FIRST.fullmatch("".join(line.split()[-1:]))
    second = _SECOND.fullmatch("".join(following.split()[:1]))
    if not (first and second):
        return None
    is_compound = second[1][0].isupper() and not first[1].isupper()
    return Break(unicodedata.normalize("NFC", first[1] + "-" * is_compound + second[1]), first[2])
