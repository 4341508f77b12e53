"""Courses and outlines for lines that come from a user's layout file."""

import numpy as np

from ...errors import LayoutError
from ...imaging import ABOVE, BODY, Ink, LineFrame, Points, core_rows, cut_strip, local_fit
from ...layout import Layout
from .baselines import Course, settle

#: A layout is scaled to its scan when their proportions differ by less than this share.
_SHAPE_TOLERANCE = 0.02


def scale_to(layout: Layout, width: int, height: int) -> Points:
    """Factors for x and y from the layout's pixels to the scan's."""
    if not layout.width or not layout.height:
        return np.ones(2)
    factors = np.array([width / layout.width, height / layout.height])
    if abs(factors[0] / factors[1] - 1) > _SHAPE_TOLERANCE:
        raise LayoutError(
            f"{layout.name} was made for an image of {layout.width:.0f} x {layout.height:.0f} pixels, "
            f"but the scan is {width} x {height}, which is another shape"
        )
    return factors


def follow(baseline: Points, polygon: Points, ink: Ink, body: float) -> Course:
    """The measured course of a given line. People draw baselines roughly, or only draw a box."""
    if len(baseline) < 2:
        return settle(_through(polygon, ink, body), ink, body)
    frame = LineFrame(baseline)
    u = np.linspace(0, max(frame.length, 1), max(2, round(frame.length / body) + 1))
    guide = frame.to_image(u, -0.3 * body)
    bend = guide @ frame.down
    return settle(guide + np.outer(local_fit(bend, np.ones(len(u)), 2.0, 0.0) - bend, frame.down), ink, body)


def _through(polygon: Points, ink: Ink, body: float) -> Points:
    """A level line through the busiest rows inside an outline."""
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    ends = np.array([[left, bottom], [max(right, left + 1), bottom]])
    size = max(body, (bottom - top) / ABOVE * BODY)  # so that the strip is as tall as the outline
    strip = cut_strip(ink, LineFrame(ends), polygon, size)
    return ends + (0, (np.mean(core_rows(strip.ink)) - ABOVE) * strip.step)
