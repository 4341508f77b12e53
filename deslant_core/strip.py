"""A line of writing as a straight, upright strip."""

from dataclasses import dataclass

import cv2
import numpy as np

from ._arrays import Array, Ink, Points
from ._geometry import densified, tangent
from ._resample import sample
from ._statistics import smoothed

#: The main body of every strip is this many pixels high.
BODY = 14
#: Rows of a strip above and below its baseline.
ABOVE, BELOW = round(4.3 * BODY), 3 * BODY
#: The row through the middle of the main body.
MIDDLE = ABOVE - BODY / 2


class LineFrame:
    """Coordinates `[u, v]` that follow a baseline: u along it, v down its slanted strokes.

    The unit is a pixel of the image. v is 0 on the baseline; u is 0 at its start.
    """

    def __init__(self, baseline: Points, slant_deg: float = 0.0) -> None:
        chord = baseline[-1] - baseline[0]
        self.length = float(np.hypot(*chord))
        self.along = chord / self.length if self.length else np.array([1.0, 0.0])
        self.down = np.array([-self.along[1], self.along[0]]) - tangent(slant_deg) * self.along
        self._origin = baseline[0]
        self._inverse = np.linalg.inv(np.array([self.along, self.down]))
        u, self._bend = ((baseline - self._origin) @ self._inverse).T
        self._knots = np.maximum.accumulate(u)

    def to_image(self, u: Array, v: Array | float) -> Points:
        """Points of the image, for arrays of one shape."""
        depth = v + np.interp(u, self._knots, self._bend)
        return self._origin + np.multiply.outer(u, self.along) + np.multiply.outer(depth, self.down)

    def from_image(self, points: Points) -> Points:
        """The inverse of `to_image`."""
        u, depth = ((points - self._origin) @ self._inverse).T
        return np.c_[u, depth - np.interp(u, self._knots, self._bend)]

    def cut(self, image: Array, u: Array, v: Array, interpolation: int = cv2.INTER_LINEAR) -> Array:
        """Sample the image with a column for each u and a row for each v."""
        base = self.to_image(u, 0.0).astype(np.float32)
        x, y = (base[:, axis] + (v * self.down[axis]).astype(np.float32)[:, None] for axis in (0, 1))
        return sample(image, x, y, 0, interpolation)


@dataclass(frozen=True)
class Strip:
    """The ink of one line. Column c lies at u = `start + c * step`; row `ABOVE` is the baseline."""

    ink: Ink
    frame: LineFrame
    start: float
    step: float
    top: Array  # v of the outline above each column
    bottom: Array

    def u(self, columns: Array) -> Array:
        """Frame coordinates of columns."""
        return self.start + columns * self.step


def cut_strip(ink: Ink, frame: LineFrame, polygon: Points, body: float) -> Strip:
    """The ink inside a line's outline, at the standard size."""
    step = body / BODY
    outline = frame.from_image(densified(polygon, body))
    start = float(outline[:, 0].min())
    width = int((outline[:, 0].max() - start) / step) + 2
    cut = frame.cut(ink, start + step * np.arange(width), step * np.arange(-ABOVE, BELOW))
    inside = np.zeros_like(cut)
    cv2.fillPoly(inside, [np.round((outline - (start, 0)) / step + (0, ABOVE)).astype(np.int32)], (255,))
    bottom = len(inside) - 1 - inside[::-1].argmax(axis=0)
    top, bottom = np.where(inside.any(axis=0), (inside.argmax(axis=0), bottom), [[ABOVE - BODY], [ABOVE]])
    return Strip(cut & inside, frame, start, step, (top - ABOVE - 0.5) * step, (bottom - ABOVE + 0.5) * step)


def core_rows(ink: Array, near: slice = slice(None)) -> tuple[float, float]:
    """Top and bottom of the core region: the rows about the busiest one that cross half as many
    strokes. The busiest row is sought among the rows `near`."""
    strokes = np.abs(np.diff(ink.astype(np.int16), axis=1, prepend=0)).sum(axis=1)
    profile = np.r_[0, smoothed(strokes, 1.0), 0]
    busiest = 1 + (near.start or 0) + int(profile[1:-1][near].argmax())
    half = profile[busiest] / 2
    if half == 0:
        return -0.5, len(ink) - 0.5
    low = np.flatnonzero(profile <= half)
    above, below = low[low < busiest][-1], low[low > busiest][0]
    top = above + (half - profile[above]) / (profile[above + 1] - profile[above])
    bottom = below - (half - profile[below]) / (profile[below - 1] - profile[below])
    return float(top - 1), float(bottom - 1)
