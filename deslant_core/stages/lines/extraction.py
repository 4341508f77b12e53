"""Line extraction, with no trained model."""

from dataclasses import replace

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Points, apply, invert, simplified
from ...layout import Layout
from ..cleaning import CleanPage
from ..main_body import MainBody
from .baselines import Course, fit_course
from .components import find_components
from .debris import DebrisFilter, is_convincing
from .given import follow, scale_to
from .joining import join_phrases
from .line import Line
from .order import reading_order
from .outlines import trace_outline
from .own_slant import line_slant, measure_line, slant_of_lines
from .ownership import assign_ink
from .phrases import find_phrases
from .ridges import find_ridges


def extract_lines(page: CleanPage, size: MainBody, slant_deg: float) -> list[Line]:
    """Find the lines, in reading order, each with the page's slant.

    Without writing to measure them against, the specks of a blank leaf line up as well. So there
    are no lines where none is convincing and they leave most of the ink unexplained.
    """
    components = find_components(page.ink)
    debris = DebrisFilter(page, size.height)
    phrases = find_phrases(find_ridges(page.ink, size), components, size)
    chains = join_phrases([phrase for phrase in phrases if not debris.is_scrap(phrase)], size)
    courses = [course for chain in chains if debris.is_writing(course := fit_course(chain, page.ink, size.height))]
    owner = assign_ink(components, courses)
    lines: list[Line] = []
    for region, members in enumerate(reading_order([course.baseline for course in courses], size.pitch), 1):
        for i in members:
            outline = trace_outline(owner, i + 1, courses[i], slant_deg, size)
            lines.append(_line(page, f"l{len(lines) + 1:03}", f"r{region}", courses[i], outline, slant_deg))
    is_dirt = not any(is_convincing(line.strip(page)) for line in lines) and ink_outside(lines, page) > 0.5
    return [] if is_dirt else lines


def adopt_lines(layout: Layout, page: CleanPage, size: MainBody, slant_deg: float) -> list[Line]:
    """Take a user's lines as they are, adding only a baseline or an outline that is missing."""
    factors = scale_to(layout, page.width, page.height)
    shapes = [(line.baseline * factors, line.polygon * factors) for line in layout.lines]
    courses = [follow(apply(page.to_ink, b), apply(page.to_ink, p), page.ink, size.height) for b, p in shapes]
    owner = assign_ink(find_components(page.ink), courses) if any(len(p) < 3 for _, p in shapes) else np.zeros(0)
    lines = []
    for i, (given, (baseline, polygon), course) in enumerate(zip(layout.lines, shapes, courses, strict=True)):
        outline = (
            apply(page.to_ink, polygon) if len(polygon) >= 3 else trace_outline(owner, i + 1, course, slant_deg, size)
        )
        line = _line(page, given.id, given.region_id, course, outline, slant_deg)
        lines.append(replace(line, text=given.text, baseline=baseline if len(baseline) >= 2 else line.baseline))
    return lines


def with_slants(
    lines: list[Line], page: CleanPage, page_deg: float | None, *, own: bool
) -> tuple[list[Line], float | None]:
    """Give lines their `own` slants. An unknown page slant is taken from them, where they can tell."""
    if not own and page_deg is not None:
        return lines, page_deg
    votes = [measure_line(line.strip(page)) for line in lines]
    page_deg = slant_of_lines(votes) if page_deg is None else page_deg
    slants = [
        line_slant(vote, line.slant_deg, page_deg or 0.0) if own else page_deg or 0.0
        for line, vote in zip(lines, votes, strict=True)
    ]
    return [
        line if slant == line.slant_deg else replace(line, slant_deg=slant)
        for line, slant in zip(lines, slants, strict=True)
    ], page_deg


def ink_outside(lines: list[Line], page: CleanPage) -> float:
    """The share of the page's ink that no outline holds."""
    left = (page.ink >= INK_LEVEL).view(np.uint8)
    total = cv2.countNonZero(left)
    for line in lines:
        cv2.fillPoly(left, [np.round(apply(page.to_ink, line.polygon)).astype(np.int32)], (0,))
    return cv2.countNonZero(left) / max(total, 1)


def _line(page: CleanPage, name: str, region: str, course: Course, outline: Points, slant_deg: float) -> Line:
    back = invert(page.to_ink)
    baseline = apply(back, simplified(course.baseline, 0.02 * course.body))
    return Line(name, region, baseline, baseline, apply(back, outline), course.body / page.scale, slant_deg)
