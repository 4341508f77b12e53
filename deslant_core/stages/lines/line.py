"""What is known of a page's lines."""

from dataclasses import dataclass

from ...imaging import LineFrame, Points, Strip, apply, cut_strip, invert, simplified
from ...line_model import Leaf
from ...zones import MAIN
from ..cleaning import CleanPage
from .baselines import Course


@dataclass(frozen=True)
class Line:
    """In pixels of the scan. `course` is the measured baseline; `baseline` may be the user's own."""

    id: str
    region_id: str
    baseline: Points
    course: Points
    polygon: Points
    main_body_px: float
    slant_deg: float
    text: str | None = None
    confidence: float | None = None  # the model's; None for a given line
    leaf: int = 0
    zone: str = MAIN
    row: int | None = None
    column: int | None = None

    def strip(self, page: CleanPage) -> Strip:
        """The line's ink, straightened and sheared by its slant. Four stages want it, so it is kept."""
        if "_strip" not in self.__dict__:
            frame, polygon = (
                LineFrame(apply(page.to_ink, self.course), self.slant_deg),
                apply(page.to_ink, self.polygon),
            )
            self.__dict__["_strip"] = cut_strip(page.ink, frame, polygon, self.main_body_px * page.scale)
        return self.__dict__["_strip"]


@dataclass(frozen=True)
class PageLines:
    """The lines in reading order, and the page slant that is to be corrected."""

    lines: tuple[Line, ...]
    slant_deg: float
    slant_source: str  # "fragments", "lines", "none" or "set"
    ink_outside: float  # share of the page's writing that lies in no line
    has_pictures: bool  # or stamps
    leaves: tuple[Leaf, ...]  # in reading order
    grid: tuple[Points, ...]  # the borders of its tables' rows and columns

    @property
    def given(self) -> bool:
        """Whether the lines come from a user's layout."""
        return bool(self.lines) and self.lines[0].confidence is None


def line_along(page: CleanPage, name: str, region: str, course: Course, outline: Points, slant_deg: float) -> Line:
    """The line of a course and an outline in the page's ink."""
    back = invert(page.to_ink)
    baseline = apply(back, simplified(course.baseline, 0.02 * course.body))
    return Line(name, region, baseline, baseline, apply(back, outline), course.body / page.scale, slant_deg)
