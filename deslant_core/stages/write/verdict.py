"""Whether a page is blank, and what its user should be told about it."""

from ...line_model import Found
from ..cleaning import CleanPage
from ..lines import PageLines
from ..page_slant import SlantMeasure

#: Share of the ink outside all lines from which a page gets a warning.
_MUCH_INK_OUTSIDE = 0.15
#: Darkness, of 255, below which writing cannot be told from what shows through the leaf.
_FAINT = 35
#: The model's mean logit that the page is upright. Upright pages give 2 or more.
_UPSIDE_DOWN = 0.0


def is_blank(clean: CleanPage, lines: PageLines) -> bool:
    """Whether the page has nothing but stains, specks, edges and what shows through it."""
    return not lines.lines and not clean.has_ink


def warnings_of(detect: Found, clean: CleanPage, page_slant: SlantMeasure, lines: PageLines) -> tuple[str, ...]:
    """In plain words, as the tables and the report give them."""
    if is_blank(clean, lines):
        return ("its pale marks were taken for stains or show-through",) * (clean.contrast > _FAINT and clean.has_marks)
    if not lines.lines:
        return ("no lines were found, though the page has ink",)
    weak = f"weak evidence for the page slant (confidence {page_slant.confidence:.2f})"
    stand = "its tall strokes stand upright already, and only diagonal ones lean, as in Arabic script"
    facing = 0 if lines.given else detect.facing
    checks = (
        (detect.sideways, "the page seems to lie on its side; turn it with an override"),
        (detect.uprightness < _UPSIDE_DOWN, "the page may be upside down; turn it with an override"),
        (facing, f"{facing} cut-off lines were left out as a strip of the facing page"),
        (lines.slant_source == "lines", f"{weak}; the slant of its lines was used"),
        (lines.slant_source == "none", f"{stand if page_slant.tall_strokes_stand else weak}; it was not corrected"),
        (lines.ink_outside > _MUCH_INK_OUTSIDE, f"{lines.ink_outside:.0%} of the ink lies outside all lines"),
        (clean.contrast < _FAINT, "the writing is very faint, or shows through from the other side"),
    )
    return tuple(text for applies, text in checks if applies)
