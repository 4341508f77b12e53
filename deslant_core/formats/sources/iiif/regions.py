"""Rectangles, as fragments and selectors name them."""

import re
from dataclasses import dataclass

#: Left, top, width and height.
Box = tuple[int, int, int, int]

_NUMBER = r"\s*(-?\d{1,9}(?:\.\d+)?)\s*"
_REGION = re.compile(rf"(?:xywh=)?(pixel:|percent:|pct:)?{_NUMBER},{_NUMBER},{_NUMBER},{_NUMBER}")


@dataclass(frozen=True)
class Region:
    """In pixels, or in hundredths of the whole."""

    numbers: tuple[float, ...]
    relative: bool

    def on(self, width: int, height: int) -> Box:
        """Where it lies on a whole of this size. It may reach beyond it."""
        scales = (width / 100, height / 100) * 2 if self.relative else (1,) * 4
        x, y, w, h = (round(value * scale) for value, scale in zip(self.numbers, scales, strict=True))
        return x, y, w, h

    def within(self, width: int, height: int) -> Box:
        """The part of it that lies on the whole, which may be empty."""
        x, y, w, h = self.on(width, height)
        left, top = max(x, 0), max(y, 0)
        return left, top, max(min(x + w, width) - left, 0), max(min(y + h, height) - top, 0)


def read_region(text: object) -> Region | None:
    """None for `full`, and for anything that is no rectangle.

    >>> read_region("xywh=percent:50,0,50,100").on(200, 80)
    (100, 0, 100, 80)
    """
    found = _REGION.fullmatch(text) if isinstance(text, str) else None
    return Region(tuple(map(float, found.groups()[1:])), found[1] in ("percent:", "pct:")) if found else None
