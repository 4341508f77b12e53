"""Labels and ids from other people's documents."""

import re
from collections.abc import Iterable, Iterator

#: What would drive a terminal, turn the text around it, or cannot be stored.
_UNFIT = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
#: Characters. Some libraries give a book's whole title page.
_LONGEST = 300


def as_label(text: str | None) -> str | None:
    r"""One line of text; None if nothing is left.

    >>> as_label("  f. 1r\n<b>recto</b> ")
    'f. 1r <b>recto</b>'
    """
    line = " ".join(_UNFIT.sub(" ", text or "").split())
    return (line if len(line) <= _LONGEST else f"{line[: _LONGEST - 1]}…") or None


def distinct(ids: Iterable[str | None]) -> Iterator[str]:
    """The ids of a document's pages. One that is missing or repeated gets the page's number.

    >>> list(distinct(["a", None, "a"]))
    ['a', '(2)', 'a (3)']
    """
    seen = {""}
    for number, given in enumerate(ids, 1):
        own = _UNFIT.sub("", given or "")
        yield f"{own} ({number})".lstrip() if own in seen else own
        seen.add(own)
