"""Lines with their outlines, in reading order, from the model's baselines."""

from dataclasses import replace

from ...imaging import apply, levelling, simplified
from ...line_model import Found, FoundLine
from ..cleaning import CleanPage
from ..main_body import MainBody
from .baselines import follow_baseline
from .line import Line, line_along
from .order import reading_order
from .outlines import trace_outline
from .ownership import assign_ink, find_components

#: A line whose size is within this factor of the page's is expected to have the page's main body.
_SAME_SIZE = 1.15
#: In pixels of the ink: no main body is taken to be lower.
_LEAST_BODY = 3.0


def extract_lines(found: Found, page: CleanPage, size: MainBody, slant_deg: float, direction: str) -> list[Line]:
    """Give the found baselines their outlines and their order, and each the page's slant."""
    baselines = [apply(page.to_ink, line.baseline) for line in found.lines]
    courses = [
        follow_baseline(baseline, page.ink, _expected_body(line, found, size), any_size=line.size >= found.size)
        for baseline, line in zip(baselines, found.lines, strict=True)
    ]
    owner = assign_ink(find_components(page.ink), courses)
    level = levelling(found.skew_deg - page.skew_deg)  # the ink is not level without `deskew`
    order = reading_order([apply(level, line) for line in baselines], size.pitch, right_to_left=direction == "rtl")
    lines: list[Line] = []
    for region, members in enumerate(order, 1):
        for i in members:
            outline = trace_outline(owner, i + 1, courses[i], slant_deg, size)
            line = line_along(page, f"l{len(lines) + 1:03}", f"r{region}", courses[i], outline, slant_deg)
            baseline = simplified(found.lines[i].baseline, 0.05 * line.main_body_px)
            lines.append(replace(line, baseline=baseline, confidence=found.lines[i].confidence))
    return lines


def _expected_body(line: FoundLine, found: Found, size: MainBody) -> float:
    """The page's main body, or as much less or more as a gloss or a heading is smaller or larger."""
    ratio = line.size / found.size
    return max(size.height * ratio / min(max(ratio, 1 / _SAME_SIZE), _SAME_SIZE), _LEAST_BODY)
