"""Courses and outlines for lines that come from a user's layout file."""

import numpy as np

from ...imaging import ABOVE, BODY, Ink, LineFrame, Points, core_rows, cut_strip
from .baselines import Course, follow_baseline, settle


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
