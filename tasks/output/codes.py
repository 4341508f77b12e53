"""The codes of warnings and of reasons for review. They never change their meaning; docs/report.md lists them."""

from deslant_core.formats import PageRow
from deslant_core.results import Notice

#: Releases 0.1.0 and 0.2.0 stored only the text. These words tell its code.
_EARLIER = {
    "layout file": "layout_file",
    "inside the given regions": "layout_regions",
    "taken for stains": "pale_marks",
    "no lines were found": "no_lines",
    "on its side": "on_its_side",
    "upside down": "upside_down",
    "facing page": "facing_page",
    "strokes stand": "upright_script",
    "weak evidence": "weak_slant",
    "outside all lines": "ink_outside",
    "faint": "faint",
    "too long": "scroll",
    "not square": "stretched",
}


def notices_of(row: PageRow) -> list[Notice]:
    """A page's warnings with their codes, whichever release wrote them."""
    codes = row.warning_codes or [
        next((code for words, code in _EARLIER.items() if words in text), "other") for text in row.warnings
    ]
    return [Notice(code, text) for code, text in zip(codes, row.warnings, strict=True)]
