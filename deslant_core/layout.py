"""Lines that a user already has, from ALTO or PAGE."""

from dataclasses import dataclass

from .imaging import Points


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
