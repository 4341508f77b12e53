"""A page with its ground-truth lines, at the size that training needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from deslant_core.formats.scans import read_frame
from deslant_core.imaging import Array, Grey, Points, along, is_negative, reduce
from deslant_core.layout import LayoutLine
from deslant_core.line_model import SIZE, LineNetwork, find_lines

from ..ground_truth import Source, labelled_frames

#: Pages are kept with writing of at most this size in pixels; patches rarely need more.
_KEPT_SIZE = 1.45 * SIZE
#: Lines further apart than this many times their height are not neighbours in one block.
_WIDEST_PITCH = 2.5
_SAMPLES = 24
#: A page is reduced to about this side, in pixels, to tell whether it is a negative.
_POLARITY_SIDE = 800


@dataclass(frozen=True)
class LabelledLine:
    """The baseline runs from left to right when the line is upright. `size` is in pixels.

    A line is `familiar` if ground-truth pages show its script. An invented script has no way up, and is None.
    """

    baseline: Points
    polygon: Points
    size: float
    familiar: bool | None = True
    zone: str | None = None
    cell: tuple[int, int] | None = None  # its row and column, in a composed register


@dataclass(frozen=True)
class LabelledPage:
    """`complete` is false where only some of the writing has lines, so the rest must not count as paper.

    `rules` are those that were drawn on a composed page. A real page may have any.
    """

    name: str
    image: Grey
    lines: tuple[LabelledLine, ...]
    size: float
    complete: bool = True
    rules: tuple[Points, ...] = ()
    real: bool = True

    @cached_property
    def pyramid(self) -> list[Grey]:
        """The image, halved again and again."""
        levels = [self.image]
        while len(levels) < 4 and min(levels[-1].shape) >= 4:
            even = levels[-1][: len(levels[-1]) & ~1, : levels[-1].shape[1] & ~1]
            levels.append(cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
        return levels

    @cached_property
    def paper(self) -> int:
        """The usual brightness."""
        return int(np.median(self.image[::4, ::4]))

    @cached_property
    def boxes(self) -> Array:
        """Left, top, right and bottom of each line."""
        return np.array([(*line.polygon.min(axis=0), *line.polygon.max(axis=0)) for line in self.lines]).reshape(-1, 4)


def length_of(points: Points) -> float:
    """The length of a polyline."""
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


def measured_page(name: str, image: Grey, given: Sequence[LayoutLine], *, complete: bool = True) -> LabelledPage:
    """A page from its lines, reduced if its writing is large. An outline may be empty."""
    shapes = [(line.baseline, line.polygon) for line in given]
    lengths = np.array([length_of(baseline) for baseline, _ in shapes])
    pitch = _pitch([baseline for baseline, _ in shapes], lengths)
    fallback = pitch or len(image) / 30
    shapes = [(baseline, polygon if len(polygon) >= 3 else _band(baseline, fallback)) for baseline, polygon in shapes]
    heights = np.array([cv2.contourArea(polygon.astype(np.float32)) for _, polygon in shapes]) / lengths
    height = max(_median(heights, lengths), 2.0)
    size = float(np.sqrt(height * np.clip(pitch or height, 0.6 * height, _WIDEST_PITCH * height)))
    scale = min(1.0, _KEPT_SIZE / size)
    if scale < 1:
        image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    lines = tuple(
        LabelledLine(
            along((baseline + 0.5) * scale - 0.5, int(np.clip(length / size + 2, 2, 40))),
            cv2.approxPolyDP(((polygon + 0.5) * scale - 0.5).astype(np.float32), 0.5, True).reshape(-1, 2),
            size * scale * float(np.clip(own / height, 0.4, 3)),
            zone=line.zone,
        )
        for (baseline, polygon), length, own, line in zip(shapes, lengths, heights, given, strict=True)
    )
    return LabelledPage(name, image, lines, size * scale, complete)


def _pitch(baselines: list[Points], lengths: Array) -> float | None:
    """The usual distance from the middle of a line to the next line below it."""
    sampled = [along(baseline, _SAMPLES) for baseline in baselines]
    x, y = np.array([line[_SAMPLES // 2] for line in sampled]).T
    drops = np.array([np.interp(x, line[:, 0], line[:, 1], left=-np.inf, right=-np.inf) for line in sampled]) - y
    drops[~(drops > 1)] = np.inf
    nearest = drops.min(axis=0)
    known = np.isfinite(nearest)
    return _median(nearest[known], lengths[known]) if known.any() else None


def _median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _band(baseline: Points, height: float) -> Points:
    return np.vstack([baseline - (0, 0.7 * height), baseline[::-1] + (0, 0.25 * height)])


def read_pages(source: Source, partly_labelled: Sequence[str]) -> Iterator[LabelledPage]:
    """Those of a file's pages that have baselines. Names that match a pattern have unlabelled writing too."""
    complete = not any(fnmatch(source.name, pattern) for pattern in partly_labelled)
    for grey, lines in labelled_frames(source):
        if given := [line for line in lines if length_of(line.baseline) >= 1]:
            negative = is_negative(reduce(grey, max(1, min(grey.shape) // _POLARITY_SIDE)))
            yield measured_page(source.name, 255 - grey if negative else grey, given, complete=complete)


def read_upright(scan: Path, network: LineNetwork) -> LabelledPage:
    """An upright page in a script that has no ground truth. Its lines are model-labelled, so some may be missing."""
    grey = read_frame(scan, 0)
    found = find_lines(grey, network, quarter_turns=0, mirror="no")
    scale = min(1.0, _KEPT_SIZE / found.size)
    lines = tuple(
        LabelledLine(line.baseline * scale, _band(line.baseline, line.size) * scale, line.size * scale, familiar=False)
        for line in found.lines
        if np.ptp(line.baseline[:, 0]) > 2 * np.ptp(line.baseline[:, 1]) and line.baseline[-1, 0] > line.baseline[0, 0]
    )
    image = cv2.resize(~grey if found.negative else grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return LabelledPage(scan.name, image, lines, found.size * scale, complete=False)
