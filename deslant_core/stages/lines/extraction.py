"""Lines with their outlines, from the model's baselines."""

from collections.abc import Sequence
from dataclasses import replace

from ...imaging import apply, simplified
from ...line_model import Found, FoundLine
from ..cleaning import CleanPage
from ..main_body import MainBody
from ..structure import Place
from .baselines import follow_baseline
from .line import Line, line_along
from .outlines import trace_outline
from .ownership import assign_ink, find_components

#: A line whose size is within this factor of the page's is expected to have the page's main body.
_SAME_SIZE = 1.15
#: In pixels of the ink: no main body is taken to be lower.
_LEAST_BODY = 3.0


def extract_lines(
    places: Sequence[Place], found: Found, page: CleanPage, size: MainBody, slant_deg: float
) -> list[Line]:
    """Give the found baselines their outlines, and each the page's slant."""
    courses = [
        follow_baseline(
            apply(page.to_ink, line.baseline),
            page.ink,
            _expected_body(line, found, size),
            any_size=line.size >= found.size,
        )
        for line in (place.line for place in places)
    ]
    owner, lines = assign_ink(find_components(page.ink), courses), []
    for number, (place, course) in enumerate(zip(places, courses, strict=True), 1):
        outline = trace_outline(owner, number, course, slant_deg, size)
        line = line_along(page, f"l{number:03}", place.region_id, course, outline, slant_deg)
        baseline = simplified(place.line.baseline, 0.05 * line.main_body_px)
        line = replace(line, baseline=baseline, confidence=place.line.confidence, zone=place.line.zone)
        lines.append(replace(line, leaf=place.line.leaf, row=place.row, column=place.column))
    return lines


def _expected_body(line: FoundLine, found: Found, size: MainBody) -> float:
    """The page's main body, or as much less or more as a gloss or a heading is smaller or larger."""
    ratio = line.size / found.size
    return max(size.height * ratio / min(max(ratio, 1 / _SAME_SIZE), _SAME_SIZE), _LEAST_BODY)
