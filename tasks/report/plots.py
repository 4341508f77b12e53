"""The geometry of the report's charts. `chart.html` draws them as SVG."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

WIDTH, HEIGHT = 440, 220
LEFT, RIGHT, TOP, BOTTOM = 46, WIDTH - 14, 10, HEIGHT - 40


@dataclass(frozen=True)
class Axis:
    """A range with round ends, mapped to pixels."""

    label: str
    ticks: list[float]
    start: float
    end: float

    def at(self, value: float) -> float:
        """Where a value is drawn."""
        return round(
            self.start + (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]) * (self.end - self.start), 1
        )


@dataclass(frozen=True)
class Chart:
    """Marks in pixels."""

    title: str
    x: Axis
    y: Axis
    dots: list[tuple[float, float]] = field(default_factory=list)
    bars: list[tuple[float, float, float]] = field(default_factory=list)  # left, width, top
    curve: list[tuple[float, float]] = field(default_factory=list)
    mark: float | None = None
    spans: list[tuple[str, float, float, float]] = field(default_factory=list)  # title, left, right, height


def histogram(title: str, label: str, values: Sequence[float], width: float = 2.0) -> Chart | None:
    """Pages in bins of this width."""
    if not values:
        return None
    counts = Counter(math.floor(value / width) * width for value in values)
    x, y = _axes(label, [min(0, *counts), max(counts) + width], "pages", [0, max(counts.values())])
    return Chart(title, x, y, bars=[(x.at(a), x.at(a + width) - x.at(a), y.at(n)) for a, n in sorted(counts.items())])


def in_page_order(title: str, label: str, values: Sequence[float | None], folders: Sequence[str]) -> Chart | None:
    """A dot for each page, and a bar at the median of each of several folders. What shares a pixel is drawn once."""
    points = [(number, value) for number, value in enumerate(values, 1) if value is not None]
    if not points:
        return None
    x, y = _axes("page", [0, len(values)], label, [0, *(value for _, value in points)])
    spans = {}
    for folder, group in groupby(points, lambda point: folders[point[0] - 1]) if len(set(folders)) > 1 else ():
        numbers, own = zip(*group, strict=True)
        left, right, usual = x.at(numbers[0] - 0.5), x.at(numbers[-1] + 0.5), statistics.median(own)
        spans[round(left)] = f"{folder}: {usual:.0f}", left, right, y.at(usual)
    dots: list[tuple[float, float]] = sorted({(round(x.at(a)), round(y.at(b))) for a, b in points})
    return Chart(title, x, y, dots=dots, spans=list(spans.values()))


def score_curve(angles: Sequence[float], scores: Sequence[float], chosen: float | None) -> Chart | None:
    """The page's WVD score at each angle, with the slant that was used."""
    if not len(angles):
        return None
    x, y = Axis("slant (°)", [-70, -35, 0, 35, 70], LEFT, RIGHT), Axis("score", [0, 0.5, 1], BOTTOM, TOP)
    curve = [(x.at(angle), y.at(score)) for angle, score in zip(angles, scores, strict=True)]
    return Chart("WVD score against angle", x, y, curve=curve, mark=None if chosen is None else x.at(chosen))


def _axes(x_label: str, xs: Sequence[float], y_label: str, ys: Sequence[float]) -> tuple[Axis, Axis]:
    return Axis(x_label, _ticks(min(xs), max(xs)), LEFT, RIGHT), Axis(y_label, _ticks(min(ys), max(ys)), BOTTOM, TOP)


def _ticks(low: float, high: float) -> list[float]:
    rough = max((high - low) / 6, 1)
    step = next(s for factor in (1, 2, 5, 10) if (s := factor * 10 ** math.floor(math.log10(rough))) >= rough)
    first = math.floor(low / step)
    return [step * n for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
