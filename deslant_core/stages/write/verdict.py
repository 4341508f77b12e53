"""Whether a page is blank, how right its lines and slant are likely to be, and what its user should be told."""

import numpy as np

from ...line_model import Features, Found, probability
from ...results import Notice
from ..cleaning import CleanPage
from ..lines import PageLines
from ..page_slant import SlantMeasure

#: Share of the ink outside all lines from which a page gets a warning.
_MUCH_INK_OUTSIDE = 0.15
#: Darkness, of 255, below which writing cannot be told from what shows through the leaf.
_FAINT = 35
#: Pixels. With a lower main body, strokes are too few pixels long to show their slant.
_LEAST_BODY = 5.0
#: From this confidence on, the page slant takes nothing from the quality; with none, it takes half.
_SURE_SLANT = 0.6


def is_blank(clean: CleanPage, lines: PageLines) -> bool:
    """Whether the page has nothing but stains, specks, edges and what shows through it."""
    return not lines.lines and not clean.has_ink


def notices_of(
    detect: Found, clean: CleanPage, body: float, page_slant: SlantMeasure, lines: PageLines
) -> list[Notice]:
    """As the tables and the report give them. `body` is the main body in pixels of the scan."""
    if is_blank(clean, lines):
        stains = Notice("pale_marks", "its pale marks were taken for stains or show-through")
        return [stains] * (clean.contrast > _FAINT and clean.has_marks)
    if not lines.lines:
        return [Notice("no_lines", "no lines were found, though the page has ink")]
    weak = f"weak evidence for the page slant (confidence {page_slant.confidence:.2f})"
    stand = "its tall strokes stand upright already, and only diagonal ones lean, as in Arabic script"
    flipped = "the page is mirrored, unless this is writing that shows through the leaf"
    facing, inverted = (0, 0) if lines.given else (detect.facing, detect.inverted)
    unsheared = lines.slant_source == "none"
    checks = (
        (detect.quarter_turns, "turned", f"the page was turned by {90 * detect.quarter_turns}° clockwise"),
        (detect.mirrored and not detect.found_flip, "flipped", "the page was flipped from left to right"),
        (detect.found_flip, "mirrored", f"{flipped}; it was flipped"),
        (detect.seems_mirrored, "mirrored", "the page seems to be mirrored; flip it with an override"),
        (detect.sideways, "on_its_side", "the page seems to lie on its side; turn it with an override"),
        (detect.seems_upside_down, "upside_down", "the page may be upside down; turn it with an override"),
        (inverted, "lines_turned", f"{inverted} of its lines lay the other way up, and were turned"),
        (facing, "facing_page", f"{facing} cut-off lines were left out as a strip of the facing page"),
        (lines.slant_source == "lines", "weak_slant", f"{weak}; the slant of its lines was used"),
        (unsheared and page_slant.tall_strokes_stand, "upright_script", f"{stand}; it was not corrected"),
        (unsheared and not page_slant.tall_strokes_stand, "weak_slant", f"{weak}; it was not corrected"),
        (
            lines.ink_outside > _MUCH_INK_OUTSIDE,
            "ink_outside",
            f"{lines.ink_outside:.0%} of the ink lies outside all lines",
        ),
        (clean.contrast < _FAINT, "faint", "the writing is very faint, or shows through from the other side"),
        (body < _LEAST_BODY, "low_resolution", f"the resolution is too low: small letters are {body:.0f} pixels high"),
    )
    return [Notice(code, text) for applies, code, text in checks if applies]


def line_signs(found: Found) -> Features:
    """For a page with lines: the errors that their own confidence leads one to expect, by number and by length.

    Good pages have doubtful scraps too, while doubt about the long lines shows that the whole page is hard.
    """
    chances = np.array([line.confidence for line in found.lines])
    lengths = [np.hypot(*(line.baseline[-1] - line.baseline[0])) for line in found.lines]
    return {
        "expected_errors": np.log([1.02 - 2 * chances.sum() / (2 * len(chances) + found.missed)]),
        "errors_by_length": np.log([1.01 - np.average(chances, weights=lengths)]),
    }


def line_quality(found: Found, lines: PageLines) -> float | None:
    """The expected line F; None for lines from a layout, which are taken as right."""
    if not lines.lines:
        return 0.0
    if lines.given:
        return None
    return round(float(probability("page", line_signs(found))[0]), 4)


def page_quality(of_lines: float | None, lines: PageLines, slant_confidence: float) -> float:
    """That of the lines, less a share for a doubtful slant."""
    sure = 1.0 if lines.slant_source == "set" else min(slant_confidence / _SURE_SLANT, 1.0)
    return round((1.0 if of_lines is None else of_lines) * (0.5 + 0.5 * sure), 4)
