"""Where a page's lines lie. Paper and ink are judged by that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...imaging import Array, LineFrame, Points, evenly

#: In a line's main bodies: how far its strokes reach above its baseline, below it, and beyond its ends.
ABOVE, BELOW, BEYOND = 2.4, 1.1, 1.0
#: A line with a main body this many times the page's is a heading, whose strokes may be as broad as a frame.
_HEADING = 1.6
#: The leaf's edges lie within this share of the scan's sides.
RIM = 0.06


@dataclass(frozen=True)
class Written:
    """A line, in pixels of the image that is cleaned."""

    frame: LineFrame
    body: float

    def steps(self, step: float) -> Array:
        """Places along the baseline, about this far apart."""
        return evenly(self.frame.length, round(self.frame.length / step) + 2)

    @cached_property
    def box(self) -> Points:
        """The least and the greatest x and y of its baseline."""
        points = self.frame.to_image(self.steps(4 * self.body), 0.0)
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def band(self) -> Points:
        """The outline of where its strokes may be."""
        u = np.r_[-BEYOND * self.body, self.steps(4 * self.body), self.frame.length + BEYOND * self.body]
        return np.vstack([self.frame.to_image(u, -ABOVE * self.body), self.frame.to_image(u[::-1], BELOW * self.body)])


@dataclass(frozen=True)
class Writing:
    """A page's lines, and what they have in common."""

    lines: tuple[Written, ...]
    body: float

    @property
    def headings(self) -> list[Written]:
        """The lines that are much larger than the others."""
        return [line for line in self.lines if line.body > _HEADING * self.body]


def inside_rim(image: Array) -> tuple[slice, ...]:
    """The rows and columns of a map of the page that are clear of the leaf's edges."""
    return tuple(slice(round(RIM * side), side - round(RIM * side)) for side in image.shape)


def pixels_at(points: Points, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The rows and columns of an image that are nearest to these points."""
    x, y = points[..., 0].astype(int), points[..., 1].astype(int)
    return np.minimum(np.maximum(y, 0), shape[0] - 1), np.minimum(np.maximum(x, 0), shape[1] - 1)
