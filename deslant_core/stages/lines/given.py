"""Courses and outlines for lines that come from a user's layout file."""

from dataclasses import replace

import numpy as np
import shapely

from ...imaging import ABOVE, BODY, Ink, LineFrame, Points, apply, core_rows, cut_strip
from ...layout import Layout, LayoutLine, LayoutRegion
from ...line_model import Found, FoundLine
from ...zones import MAIN, MARGIN, TABLE
from ..cleaning import CleanPage
from ..main_body import MainBody
from ..structure import Arranger
from .baselines import Course, follow_baseline, settle
from .line import Line, line_along
from .outlines import trace_outline
from .ownership import assign_ink, find_components


def adopt_lines(
    layout: Layout, arrange: Arranger, found: Found, page: CleanPage, size: MainBody, slant_deg: float
) -> tuple[list[Line], list[Points]]:
    """Take a user's lines as they are, adding only what is missing: a baseline, an outline, a zone or a cell.

    With them come the borders of the tables that were found, unless the layout has its own.
    """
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
    has_cells = any(given.cell for given in layout.lines)
    seen = [
        as_typed(replace(own, baseline=line.baseline), given.zone, has_cells=has_cells)
        for line, given, own in zip(lines, layout.lines, _nearest(lines, found), strict=True)
    ]
    arranged = arrange(seen, may_cut=False)
    places = {id(place.line.baseline): place for place in arranged.places}
    return [
        as_given(replace(line, leaf=place.line.leaf, zone=place.line.zone, row=place.row, column=place.column), given)
        for line, given in zip(lines, layout.lines, strict=True)
        for place in [places[id(line.baseline)]]
    ], arranged.grid


def as_typed(line: FoundLine, zone: str | None, *, has_cells: bool) -> FoundLine:
    """A line that a layout has put in this zone, as it is to be arranged. A layout with cells needs no table found.

    The entries of a register are main text, and every other zone counts as the margin.
    """
    in_table = not has_cells and (zone == TABLE or (line.in_table and zone in (None, MAIN)))
    return replace(line, in_table=in_table, zone=MAIN if zone in (MAIN, TABLE) else MARGIN if zone else line.zone)


def as_given(line: Line, given: LayoutLine | LayoutRegion) -> Line:
    """With the zone and the cell that the layout states."""
    line = replace(line, zone=MAIN if given.zone == TABLE else given.zone or line.zone)
    return replace(line, row=given.cell[0], column=given.cell[1]) if given.cell else line


def _nearest(lines: list[Line], found: Found) -> list[FoundLine]:
    """For each line, the found one that its middle lies on; or else a line of main text."""
    plain = FoundLine(np.zeros((2, 2)), found.size, 1.0, 0.0)
    tree = shapely.STRtree([shapely.linestrings(line.baseline) for line in found.lines])
    middles = shapely.points([line.baseline.mean(axis=0) for line in lines])
    nearest = dict(tree.query_nearest(middles, found.size / 2, all_matches=False).T.tolist())
    return [found.lines[nearest[at]] if at in nearest else plain for at in range(len(lines))]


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
