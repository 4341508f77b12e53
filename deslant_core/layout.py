"""Lines and regions that a user already has, from ALTO or PAGE."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from . import imaging
from .errors import LayoutError
from .imaging import Points

#: A layout is scaled to its scan when their proportions differ by less than this share.
_SHAPE_TOLERANCE = 0.02
#: An outline with this share of its height on one side of the baseline shows which way is up.
_CLEARLY_ABOVE = 0.6
#: Share of the length of all baselines that must stand clearly upright, and alike, to settle how the page lies.
_MOST_LINES = 0.5
#: Pixels between the points at which an outline is measured.
_STEP = 20.0


@dataclass(frozen=True)
class LayoutLine:
    """One line, in the layout's pixels. Either the baseline or the polygon may be empty."""

    id: str
    region_id: str
    baseline: Points  # never from right to left
    polygon: Points
    text: str | None
    drawn_leftwards: bool = False
    zone: str | None = None  # SegmOnto's name for the type of its region, if that has one
    cell: tuple[int, int] | None = None  # its row and column in a table, counted over the page

    @property
    def as_drawn(self) -> Points:
        """The baseline in the file's own direction."""
        return self.baseline[::-1] if self.drawn_leftwards else self.baseline

    def stands(self) -> int:
        """1 if its outline lies mostly above the baseline as drawn, -1 if below it, and 0 if it does not tell."""
        if len(self.baseline) < 2 or len(self.polygon) < 3:
            return 0
        depths = imaging.LineFrame(self.as_drawn).from_image(imaging.densified(self.polygon, _STEP))[:, 1]
        above, below = -depths.clip(max=0).sum(), depths.clip(min=0).sum()
        return int(above > _CLEARLY_ABOVE * (above + below)) - int(below > _CLEARLY_ABOVE * (above + below))


@dataclass(frozen=True)
class LayoutRegion:
    """A region in which writing is expected."""

    id: str
    polygon: Points
    zone: str | None = None
    cell: tuple[int, int] | None = None


@dataclass(frozen=True)
class Layout:
    """A page's lines and regions in reading order, and the image size they were drawn on (0 if not stated)."""

    name: str
    width: float
    height: float
    lines: tuple[LayoutLine, ...]
    regions: tuple[LayoutRegion, ...] = ()
    warnings: tuple[str, ...] = ()
    source: bytes = field(default=b"", repr=False)  # the file, without its other pages

    def scale_to(self, width: int, height: int) -> Points:
        """Factors for x and y from the layout's pixels to the scan's."""
        if not self.width or not self.height:
            return np.ones(2)
        factors = np.array([width / self.width, height / self.height])
        if abs(factors[0] / factors[1] - 1) > _SHAPE_TOLERANCE:
            raise LayoutError(
                f"{self.name} was made for an image of {self.width:.0f} x {self.height:.0f} pixels, "
                f"but the scan is {width} x {height}, which is another shape"
            )
        return factors

    def fitted(self, stored: tuple[int, int], size: tuple[int, int]) -> "Layout":
        """On a scan of the `stored` width and height that was stretched to `size`: mended, and cut at its edges."""
        factors = self.scale_to(*stored) * size / stored
        lines, lost = [], {}
        for line in self.lines:
            baseline = imaging.path_within(line.baseline * factors, *size)
            polygon = imaging.ring_within(line.polygon * factors, *size)
            if len(baseline) or len(polygon):
                lines.append(replace(line, baseline=baseline, polygon=polygon))
            else:
                corners = np.vstack([line.baseline, line.polygon]) * factors
                lost[line.id] = "no area" if ((corners > 0) & (corners < size)).all() else "off the scan"
        regions = [replace(r, polygon=imaging.ring_within(_area(r.polygon) * factors, *size)) for r in self.regions]
        return replace(
            self,
            width=size[0],
            height=size[1],
            lines=tuple(lines),
            regions=tuple(region for region in regions if len(region.polygon)),
            warnings=(*self.warnings, *left_out(lost)),
        )

    def quarter_turns(self) -> int | None:
        """The clockwise turns that set the lines upright; None where direction and outlines do not agree on it.

        Direction alone would turn over a page in Arabic that was traced from the right, and outlines alone one in
        Hebrew, whose letters hang from their line.
        """
        chords = [(line.as_drawn[-1] - line.as_drawn[0], line.stands()) for line in self.lines if len(line.baseline)]
        x, y = sum((chord for chord, stands in chords if stands > 0), np.zeros(2))
        if np.hypot(x, y) <= _MOST_LINES * sum(np.hypot(*chord) for chord, _ in chords):
            return None
        return round(-np.degrees(np.arctan2(y, x)) / 90) % 4


def left_out(causes: dict[str, str]) -> tuple[str, ...]:
    """A warning for each cause, from the cause of each line's id."""
    names = defaultdict(list)
    for name, cause in causes.items():
        names[cause].append(name)
    return tuple(
        f"the layout file's line{'s' * (len(own) > 1)} {', '.join(own)} had to be left out: {cause}"
        for cause, own in names.items()
    )


def _area(points: Points) -> Points:
    """No block of writing has fewer than four corners, so fewer points stand for their box."""
    if not 0 < len(points) < 4:
        return points
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
