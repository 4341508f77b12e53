"""How right a page's lines and slant are likely to be."""

import numpy as np

from ...line_model import Features, Found, probability
from ..lines import PageLines

#: From this confidence on, the page slant takes nothing from the quality; with none, it takes half.
_SURE_SLANT = 0.6


def line_signs(found: Found) -> Features:
    """For a page with lines: the errors that their own confidence leads one to expect, and how they crowd."""
    chances, squeezed = np.array([(line.confidence, line.squeezed) for line in found.lines]).T
    lengths = [np.hypot(*(line.baseline[-1] - line.baseline[0])) for line in found.lines]
    return {
        "expected_errors": np.log([1.02 - 2 * chances.sum() / (2 * len(chances) + found.missed)]),
        "crowding": np.array([np.average(squeezed, weights=lengths)]),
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
