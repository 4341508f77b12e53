"""A page as PAGE and ALTO both describe it, with geometry that every reader accepts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import cv2
import numpy as np
import shapely

from ..imaging import Array, Points
from .placing import mover
from .rows import LineRow, PageRow, WordRow

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class TextLine:
    """Whole-number points inside the image."""

    id: str
    baseline: Array
    outline: Array
    text: str | None
    words: tuple[tuple[str, Array], ...]
    confidence: float | None = None


@dataclass(frozen=True)
class Region:
    """Lines that are read one after another."""

    id: str
    outline: Array
    lines: tuple[TextLine, ...]


@dataclass(frozen=True)
class Document:
    """Regions in reading order. Ids are unique within it."""

    image_name: str
    width: int
    height: int
    regions: tuple[Region, ...]
    right_to_left: bool = False

    def ids(self) -> set[str]:
        """Those of its regions and lines."""
        return {region.id for region in self.regions} | {line.id for region in self.regions for line in region.lines}


def describe(
    page: PageRow, lines: Sequence[LineRow], words: Sequence[WordRow], image_name: str, *, original: bool = False
) -> Document:
    """The layout on the page's corrected image, or on the `original` scan."""
    width, height = (page.width, page.height) if original else (page.image_width, page.image_height)
    limit = np.array([(width or 1) - 1, (height or 1) - 1])
    of_line: defaultdict[str, list[LineRow | WordRow]] = defaultdict(list)
    for word in words:
        of_line[word.line_id].append(word)
    used = {line.xml_id for line in lines}

    def text_line(line: LineRow) -> TextLine:
        move = (lambda points, closed: points) if original else mover(page, line)
        outline, *others = whole_outlines([move(row.polygon, True) for row in (line, *of_line[line.line_id])], limit)
        parts = tuple((unique(f"{line.xml_id}_w{n}", used), other) for n, other in enumerate(others, 1))
        baseline = whole_baseline(move(line.baseline, False), limit)
        text = None if line.text is None else xml_text(line.text)
        return TextLine(line.xml_id, baseline, outline, text, parts, line.confidence)

    regions = []
    for region_id, members in groupby(lines, lambda line: line.region_id):
        name, found = unique(region_id, used), tuple(map(text_line, members))
        hull = cv2.convexHull(np.vstack([line.outline for line in found]).astype(np.int32))[:, 0]
        regions.append(Region(name, whole_outlines([hull], limit)[0], found))
    return Document(xml_text(image_name), int(limit[0]) + 1, int(limit[1]) + 1, tuple(regions), page.direction == "rtl")


def unique(name: str, used: set[str]) -> str:
    """`name`, or it with a number if it is among `used`, to which the result is added."""
    result, count = name, 1
    while result in used:
        count += 1
        result = f"{name}_{count}"
    used.add(result)
    return result


def xml_text(text: str) -> str:
    """XML cannot hold most control characters, even escaped; they become U+FFFD."""
    return _NOT_XML.sub("\ufffd", text)


def whole_baseline(points: Points, limit: Array) -> Array:
    """Two or more different whole-number points from 0 to `limit`."""
    whole, _ = _rounded([points], limit)
    if len(whole) < 2:
        x, y = whole[0]
        return np.array([[max(x - 1, 0), y], [min(max(x, 1), limit[0]), y]])
    return whole


def whole_outlines(shapes: Sequence[Points], limit: Array) -> list[Array]:
    """Rings of whole-number points from 0 to `limit` that neither cross nor touch themselves."""
    whole, owner = _rounded(shapes, limit)
    counts = np.bincount(owner)
    ends = counts.cumsum()
    sound = (counts >= 3) & (whole[ends - counts] != whole[ends - 1]).any(axis=1)
    if sound.any():
        rings = shapely.linearrings(whole[sound[owner]], indices=np.arange(sound.sum()).repeat(counts[sound]))
        sound[sound] = shapely.is_valid(rings)
    rounded = (whole[end - count : end] for end, count in zip(ends, counts, strict=True))
    return [ring if ok else _mended(shape, ring, limit) for shape, ring, ok in zip(shapes, rounded, sound, strict=True)]


def _mended(points: Points, whole: Array, limit: Array) -> Array:
    if len(points) >= 3:
        # Growing the shape a little heals pinched places, which would otherwise split it in two.
        grown = shapely.make_valid(shapely.polygons(np.asarray(points, float))).buffer(1.0, join_style="bevel")
        parts = shapely.get_parts(shapely.intersection(grown, shapely.box(0, 0, *np.maximum(limit, 1)), grid_size=1))
        largest = max(parts, key=lambda part: part.area, default=None)
        if largest is not None and largest.area > 0:
            return np.array(largest.exterior.coords[:-1], int)
    left, top = np.maximum(np.minimum(whole.min(axis=0), limit - 1), 0)
    right, bottom = np.minimum(np.maximum(whole.max(axis=0), (left + 1, top + 1)), limit)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


def _rounded(shapes: Sequence[Points], limit: Array) -> tuple[Array, Array]:
    """The points of all the shapes, without those that repeat the one before; and the shape of each."""
    whole = np.minimum(np.maximum(np.rint(np.concatenate(shapes)), 0), limit).astype(int)
    owner = np.arange(len(shapes)).repeat([len(shape) for shape in shapes])
    keep = np.ones(len(whole), bool)
    keep[1:] = (whole[1:, 0] != whole[:-1, 0]) | (whole[1:, 1] != whole[:-1, 1]) | (owner[1:] != owner[:-1])
    return whole[keep], owner[keep]
