"""One convention for transcriptions that follow many.

The text is graphemic, as in the CATMuS guidelines: abbreviations stay abbreviated, and spelling, capitals, u and v
stay as transcribed. Shapes of one letter are that letter, raised letters stand on the line, and accents are
characters of their own (NFD).
"""

# ruff: noqa: RUF001, RUF002 (this file is about characters that look alike)

import re
import unicodedata

from deslant_core.text import is_right_to_left, left_to_right, shown

#: Marks of what is lost, struck out, supplied or inserted: the image does not show such a line as it is written.
_EDITORIAL = re.compile(r"[\[\]<>{}⟦⟧‸⎀]")
#: Markup for raised and underlined letters, and rows of dots that stand for the gap between two columns.
_MARKUP, _LEADERS = re.compile(r"[\^_\ufeff]"), re.compile(r"\.{4,}")
#: Each character, and those that other editors write for it.
_VARIANTS = {
    "'": "’‘`", '"': "„“”«»", "-": "¬–—‐⸗", ".": "·‧⋅•\uf038", "¶": "⁋", "/": "⸍", "i": "ı", "a": "ɑа", "o": "о",
    "⁊": "\uf158", "ꝰ": "⁹", "\u0303": "\u0304\u0305", "\u033e": "\u035b",
}  # fmt: skip
_STANDARD = str.maketrans({variant: sign for sign, variants in _VARIANTS.items() for variant in variants})


def is_editorial(text: str) -> bool:
    """Whether it has an editor's marks, and so is not what the image shows."""
    return bool(_EDITORIAL.search(text))


def as_on_the_page(text: str) -> str:
    """In NFD, and from left to right, as the network meets the characters."""
    words, rtl = unicodedata.normalize("NFD", text).split(), is_right_to_left(text)
    return " ".join(shown(words[at], rtl) for at in left_to_right(words, rtl))


def normalised(text: str) -> str:
    """The text in that convention; empty if it is not what the image shows.

    >>> normalised("M^r  l’Ambaſſadeur ..... 3"), normalised("conv⟦en⟧ia")
    ("Mr l'Ambassadeur 3", '')
    """
    if is_editorial(text):
        return ""
    plain = _LEADERS.sub(" ", _MARKUP.sub("", unicodedata.normalize("NFD", text))).translate(_STANDARD)
    # NFKD would make the raised sign for "us" the sign for "con".
    return " ".join("ꝰ".join(unicodedata.normalize("NFKD", part) for part in plain.split("ꝰ")).split())
