"""Lines that a user already has, from ALTO or PAGE."""

from dataclasses import dataclass

import numpy as np

from .errors import LayoutError
from .imaging import Points

#: A layout is scaled to its scan when their proportions differ by less than this share.
_SHAPE_TOLERANCE = 0.02


@dataclass(frozen=True)
class LayoutLine:
    """One line, in the layout's pixels. Either the baseline or the polygon may be empty."""

    id: str
    region_id: str
    baseline: Points
    polygon: Points
    text: str | None


@dataclass(frozen=True)
class Layout:
    """A page's lines in reading order, and the image size they were drawn on (0 if not stated)."""

    name: str
    width: float
    height: float
    lines: tuple[LayoutLine, ...]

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
