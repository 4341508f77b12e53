"""Courses and outlines for lines that come from a user's layout file."""

from dataclasses import replace

import numpy as np

from ...imaging import ABOVE, BODY, Ink, LineFrame, Points, apply, core_rows, cut_strip
from ...layout import Layout, LayoutLine
from ..cleaning import CleanPage
from ..main_body import MainBody
from .baselines import Course, follow_baseline, settle
from .line import Line, line_along
from .outlines import trace_outline
from .ownership import assign_ink, find_components


def adopt_lines(layout: Layout, page: CleanPage, size: MainBody, slant_deg: float) -> list[Line]:
    """Take a user's lines as they are, adding only a baseline or an outline that is missing."""
    factors = layout.scale_to(page.width, page.height)
    drawn = zip(_upright(layout.lines, page), layout.lines, strict=True)
    shapes = [(baseline * factors, line.polygon * factors) for baseline, line in drawn]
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


def _upright(lines: tuple[LayoutLine, ...], page: CleanPage) -> list[Points]:
    """Each baseline from the left of its writing to the right.

    One that runs against the page was drawn backwards, unless its outline stands on it, as that of a note which is
    upside down. Where most were drawn backwards, as Arabic often is, all were.
    """
    chords = np.array([line.as_drawn[-1] - line.as_drawn[0] if len(line.baseline) else (0, 0) for line in lines])
    x, y = page.to_ink[:, :2] @ chords.reshape(-1, 2).T
    against = -x > np.abs(y)
    backwards = np.array([flag and line.stands() <= 0 for flag, line in zip(against, lines, strict=True)], bool)
    if 2 * np.abs(x[backwards]).sum() > np.abs(x).sum():
        backwards = x <= np.abs(y)
    return [line.as_drawn[::-1] if flag else line.as_drawn for flag, line in zip(backwards, lines, strict=True)]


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
