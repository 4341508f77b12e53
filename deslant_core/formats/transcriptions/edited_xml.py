"""The text of ALTO or PAGE files that an editor gives back, on the lines of the collection."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np

from ...errors import TextError
from ...imaging import Points
from ...text import boxed, follow
from ..identity import caseless
from ..layouts import Document, Part, layout_bytes, read_document
from ..stores.export_names import all_stems, scan_names
from ..stores.exported_geometry import ImageGeometry, recall
from ..stores.geometry import page_to_scan
from ..stores.rows import LineRow, PageRow
from ..stores.tables import StoredPage

#: A copy of the scan may be this much wider or narrower for its height, by rounding.
_SAME_SHAPE = 0.002


@dataclass(frozen=True)
class EditedLine:
    """`line` is None for one that was drawn, split or joined in the editor. `baseline` is in the scan."""

    id: str
    text: str
    baseline: Points
    line: LineRow | None


#: Pixels of the scan. A baseline that nobody has moved comes back this close.
_UNMOVED = 2.5
#: By page id: the file and the frame at which each page lay earlier.
Places = Mapping[str, Sequence[tuple[str, int]]]


class PageNames:
    """The names under which the exports write each page, or wrote it before it was renamed or moved."""

    def __init__(self, pages: Sequence[PageRow], former: Places) -> None:
        self._ids = {_stem(name): [page_id] for page_id, name in scan_names(pages).items()}
        self._ids |= {page.page_id: [page.page_id] for page in pages}
        for page_id, places in former.items():
            for stem in {_stem(f"{own}.png") for place in places for own in all_stems(*place)}:
                self._ids.setdefault(stem, []).append(page_id)

    def find(self, path: Path) -> list[str]:
        """By the file's name or its image's, the present bearer first. Transkribus may put a number before both."""
        if _stem(path.name) in self._ids:
            return self._ids[_stem(path.name)]
        stems = _stem(path.name), _stem(_document(path).image_name)
        return next(filter(None, map(self._ids.get, (*stems, *(re.sub(r"^\d{4}_", "", s) for s in stems)))), [])


def drawn_for(out: Path, path: Path, number: int, pages: Iterable[StoredPage]) -> str | None:
    """Which of these pages has most of the baselines of the file's page with this `number`, just as they are."""
    document = read_document(layout_bytes(path), str(path), number)
    parts = [part for part in document.walk() if part.kind == "TextLine" and len(part.baseline) > 1] if document else []
    counts: dict[str, int] = {}
    for page in pages:
        if document and parts and (lines := page.lines()):
            ends = np.array([line.baseline[[0, -1]] for line in lines])
            for baselines in _on_the_scan(out, document, parts, page.row, lines):
                gaps = np.abs(np.array([own[[0, -1]] for own in baselines])[:, None] - ends).max(axis=(2, 3))
                count = int((gaps.min(axis=1) < _UNMOVED).sum())
                counts[page.row.page_id] = max(count, counts.get(page.row.page_id, 0))
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best and 2 * counts[best] >= len(parts) else None


def edited_lines(out: Path, path: Path, page: PageRow, lines: Sequence[LineRow]) -> list[EditedLine]:
    """Those with text. The file may describe the scan or the corrected page; its size says which, or else its lines."""
    document = _document(path)
    parts = [part for part in document.walk() if part.kind == "TextLine" and part.text and part.text.strip()]
    if not parts:
        return []
    readings = [list(_matched(parts, own, lines)) for own in _on_the_scan(out, document, parts, page, lines)]
    if not readings:
        raise TextError(
            f"{path} describes an image of {document.width:.0f} x {document.height:.0f} pixels, which is neither the "
            f"scan {page.source} nor its corrected page"
        )
    best, *others = sorted(readings, key=_fit, reverse=True)
    if any(_fit(other) == _fit(best) and _targets(other) != _targets(best) for other in others):
        raise TextError(f"{path} fits both the scan {page.source} and its corrected page, and has none of their ids")
    return best


def _fit(found: list[EditedLine]) -> tuple[int, int]:
    """Ids come first: the lines of a page that was turned over may lie on one another's places."""
    matched = [(each.id, each.line.xml_id) for each in found if each.line]
    return sum(own == other for own, other in matched), len(matched)


def _targets(found: list[EditedLine]) -> list[str | None]:
    return [each.line.line_id if each.line else None for each in found]


def _stem(name: str) -> str:
    return caseless(PureWindowsPath(name.strip()).stem)


def _document(path: Path) -> Document:
    data = layout_bytes(path)
    document = read_document(data, str(path))
    if document is None or read_document(data, str(path), 1):
        raise TextError(f"{path} does not describe just one page")
    return document


def _on_the_scan(
    out: Path, document: Document, parts: list[Part], page: PageRow, lines: Sequence[LineRow]
) -> Iterator[list[Points]]:
    """The baselines, or the outlines of lines that have none, for each image that the file could describe."""
    drawn = [part.baseline if len(part.baseline) > 1 else part.outline for part in parts]
    size = np.array([document.width, document.height])
    if not (page.width and page.height):
        return
    earlier = [view for view in recall(out, page.page_id) if view.scan_size == (page.width, page.height)]
    for view in (ImageGeometry(page, tuple(lines)), *earlier):
        if not size.all() or tuple(size) == view.size:
            points = page_to_scan(view.page, view.lines, np.concatenate(drawn))
            yield np.split(points, np.cumsum([len(each) for each in drawn])[:-1])
    scale = (page.width, page.height) / size if size.all() else np.ones(2)
    if abs(scale[0] / scale[1] - 1) <= _SAME_SHAPE:
        yield [each * scale for each in drawn]


def _matched(parts: list[Part], shapes: list[Points], lines: Sequence[LineRow]) -> Iterator[EditedLine]:
    """By where they lie, since ids come back on other lines when a page is redone. Without any shape, by the id."""
    numbers = {line.xml_id: at for at, line in enumerate(lines)}
    now, bodies = [line.baseline for line in lines], [line.main_body_px for line in lines]
    for part, shape in zip(parts, shapes, strict=True):
        if len(part.baseline) > 1:
            baseline, at = shape, follow(shape, now, bodies, numbers.get(part.id))
        else:
            baseline, at = (
                shape[:0],
                boxed(shape, [line.polygon for line in lines]) if len(shape) else numbers.get(part.id),
            )
        yield EditedLine(part.id, " ".join(str(part.text).split()), baseline, None if at is None else lines[at])
