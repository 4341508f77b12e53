"""Courses and outlines for lines that come from a user's layout file."""

from dataclasses import replace

import numpy as np

from ...imaging import ABOVE, BODY, Ink, LineFrame, Points, apply, core_rows, cut_strip
from ...layout import Layout, LayoutLine
from ..cleaning import CleanPage
from ..main_body import MainBody
from .baselines import Course, follow_baseline, settle
from .components import find_components
from .line import Line, line_along
from .outlines import trace_outline
from .ownership import assign_ink


def adopt_lines(layout: Layout, page: CleanPage, size: MainBody, slant_deg: float) -> list[Line]:
    """Take a user's lines as they are, adding only a baseline or an outline that is missing."""
    factors = layout.scale_to(page.width, page.height)
    shapes = [(_upright(line, page) * factors, line.polygon * factors) for line in layout.lines]
    courses = [follow(apply(page.to_ink, b), apply(page.to_ink, p), page.ink, size.height) for b, p in shapes]
    owner = assign_ink(find_components(page.ink), courses) if any(len(p) < 3 for _, p in shapes) else np.zeros(0)
    lines = []
    for i, (given, (baseline, polygon), course) in enumerate(zip(layout.lines, shapes, courses, strict=True)):
        outline = (
            apply(page.to_ink, polygon) if len(polygon) >= 3 else trace_outline(owner, i + 1, course, slant_deg, size)
        )
        line = line_along(page, given.id, given.region_id, course, outline, slant_deg)
        lines.append(replace(line, text=given.text, baseline=baseline if len(baseline) >= 2 else line.baseline))
    return lines


def _upright(line: LayoutLine, page: CleanPage) -> Points:
    """The baseline from the left of the writing to its right.

    That is as drawn where the outline stands on it, as for a note that runs against the page. Else the page decides.
    """
    drawn, stands = line.as_drawn, line.stands()
    if len(drawn) < 2 or stands > 0:
        return drawn
    x, y = page.to_ink[:, :2] @ (drawn[-1] - drawn[0])
    return drawn[::-1] if (x < 0 if abs(x) > abs(y) else stands < 0) else drawn


def follow(baseline: Points, polygon: Points, ink: Ink, body: float) -> Course:
    """The measured course of a given line. Some people only draw a box."""
    return (
        follow_baseline(baseline, ink, body) if len(baseline) >= 2 else settle(_through(polygon, ink, body), ink, body)
    )


def _through(polygon: Points, ink: Ink, body: float) -> Points:
    """A level line through the busiest rows inside an outline."""
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    ends = np.array([[left, bottom], [max(right, left + 1), bottom]])
    size = max(body, (bottom - top) / ABOVE * BODY)  # so that the strip is as tall as the outline
    strip = cut_strip(ink, LineFrame(ends), polygon, size)
    return ends + (0, (np.mean(core_rows(strip.ink)) - ABOVE) * strip.step)
