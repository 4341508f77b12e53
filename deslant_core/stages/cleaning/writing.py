"""Where a page's lines lie. Paper, ink and furniture are all judged by that."""

from dataclasses import dataclass

import numpy as np

from ...imaging import Array, LineFrame, Points

#: In a line's main bodies: how far its strokes reach above its baseline, below it, and beyond its ends.
ABOVE, BELOW, BEYOND = 2.4, 1.1, 1.0
#: A line with a main body this many times the page's is a heading, whose strokes may be as broad as a frame.
_HEADING = 1.6


@dataclass(frozen=True)
class Written:
    """A line, in pixels of the image that is cleaned."""

    frame: LineFrame
    body: float

    def steps(self, step: float) -> Array:
        """Places along the baseline, about this far apart."""
        return np.linspace(0, self.frame.length, round(self.frame.length / step) + 2)

    def band(self) -> Points:
        """The outline of where its strokes may be."""
        u = np.r_[-BEYOND * self.body, self.steps(4 * self.body), self.frame.length + BEYOND * self.body]
        return np.vstack([self.frame.to_image(u, -ABOVE * self.body), self.frame.to_image(u[::-1], BELOW * self.body)])


@dataclass(frozen=True)
class Writing:
    """A page's lines, and what they have in common. In a script that is not `familiar`, anything may be a letter."""

    lines: tuple[Written, ...]
    body: float
    pitch: float
    skew_deg: float
    familiar: bool

    @property
    def headings(self) -> list[Written]:
        """The lines that are much larger than the others."""
        return [line for line in self.lines if line.body > _HEADING * self.body]


def box_of(points: Points, margin: float = 0.0) -> tuple[slice, slice]:
    """The rows and columns that hold these points."""
    low, high = (
        np.maximum(end, 0).astype(int) for end in (points.min(axis=0) - margin, points.max(axis=0) + margin + 1)
    )
    return slice(low[1], high[1]), slice(low[0], high[0])


def pixels_at(points: Points, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The rows and columns of an image that are nearest to these points."""
    x, y = np.clip(points, 0, np.array(shape[::-1]) - 1).astype(int).T
    return y, x
