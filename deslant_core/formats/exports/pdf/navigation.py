"""Page labels, bookmarks, direction and language: from a source's own document, from PDF scans, or from folders."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile
from pathlib import Path, PurePosixPath

from ...scans import PdfNavigation, kind_of, read_navigation
from ...sources import iiif
from ...sources.mets import read_mets
from ...sources.sections import Section
from ...stores.rows import PageRow
from ...stores.scan_files import naming, scan_path
from ..request import Request, read_file

LANGUAGE = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*")


@dataclass(frozen=True)
class Bookmark:
    """`page` counts from 0."""

    title: str
    page: int
    inner: tuple["Bookmark", ...]


@dataclass(frozen=True)
class Navigation:
    """Of one file. It has a label for each page."""

    labels: list[str]
    bookmarks: tuple[Bookmark, ...]
    right_to_left: bool
    language: str


class Navigator:
    """For a collection with these `rows`, of which a file may hold any."""

    def __init__(self, request: Request, scans: Path, rows: Sequence[PageRow]) -> None:
        self._scans, self._language, self._sections = scans, request.language, tuple[Section, ...]()
        self._frames, self._pdfs = Counter(row.source for row in rows), dict[str, PdfNavigation]()
        if request.document and request.document.name == "mets.xml":
            book = read_mets(read_file(request.document))
            self._sections, self._language = book.sections(), request.language or book.language()
        elif request.document:
            self._sections = iiif.read_ranges(iiif.parse(read_file(request.document)))

    def volume_of(self, row: PageRow) -> tuple[str, ...]:
        """Its folders, and its file's stem if that has several pages. A manifest or a METS file is one volume."""
        path = PurePosixPath(row.source)
        return () if row.source_id else (*path.parent.parts, *[path.stem] * (self._frames[row.source] > 1))

    def of(self, rows: Sequence[PageRow]) -> Navigation:
        """A bookmark whose pages are all left out is left out too."""
        pdfs = [self._pdf(row) for row in rows]
        numbers = {
            key: at
            for at, row in reversed(list(enumerate(rows)))
            for key in (_key(row.source, row.frame), row.source_id)
        }
        levels = zip(*map(self.volume_of, rows), strict=False)
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
        sections = self._sections if rows[0].source_id else tuple(self._folders(rows, shared))
        languages = (
            own for own in (self._language, *(pdf.language for pdf in pdfs)) if own and LANGUAGE.fullmatch(own)
        )
        return Navigation(
            [
                row.label or pdf.labels.get(row.frame) or self._label(row, at)
                for at, (row, pdf) in enumerate(zip(rows, pdfs, strict=True))
            ],
            _bookmarks(sections, numbers),
            2 * sum(row.direction == "rtl" or pdf.right_to_left for row, pdf in zip(rows, pdfs, strict=True))
            > len(rows),
            next(languages, "und"),
        )

    def _label(self, row: PageRow, number: int) -> str:
        if row.source_id:
            return str(number + 1)
        return str(row.frame + 1) if self._frames[row.source] > 1 else PurePosixPath(row.source).stem

    def _pdf(self, row: PageRow) -> PdfNavigation:
        if row.source not in self._pdfs:
            path = scan_path(self._scans, row)
            with naming(path):
                self._pdfs[row.source] = read_navigation(path) if kind_of(path) == "pdf" else PdfNavigation()
        return self._pdfs[row.source]

    def _folders(self, rows: Sequence[PageRow], depth: int) -> Iterator[Section]:
        """Those from this depth down, and the bookmarks of the PDFs in them."""
        for name, group in groupby(rows, lambda row: self.volume_of(row)[depth : depth + 1]):
            own = list(group)
            if name:
                pages = tuple(_key(row.source, row.frame) for row in own)
                yield Section(name[0], pages, tuple(self._folders(own, depth + 1)))
            else:
                for source in dict.fromkeys(row.source for row in own):
                    yield from _outline(source, self._pdfs[source].bookmarks, self._frames[source])


def _key(source: str, frame: int) -> str:
    return f"{source}#{frame}"


def _outline(source: str, entries: Sequence[tuple[int, str, int | None]], frames: int) -> list[Section]:
    """From each bookmark's level, title and frame. It stands for the pages up to the next one's."""
    starts = sorted({frame for *_, frame in entries if frame is not None})
    ends, levels = dict(zip(starts, [*starts[1:], frames], strict=False)), defaultdict[int, list[Section]](list)
    for level, title, frame in reversed(entries):
        pages = () if frame is None else tuple(_key(source, own) for own in range(frame, ends[frame]))
        levels[level].append(Section(title, pages, tuple(reversed(levels.pop(level + 1, [])))))
    return levels[0][::-1]


def _bookmarks(sections: Sequence[Section], numbers: Mapping[str | None, int]) -> tuple[Bookmark, ...]:
    """A section without a title gives way to those in it."""
    found: list[Bookmark] = []
    for section in sections:
        inner = _bookmarks(section.sections, numbers)
        pages = [numbers[key] for key in section.pages if key in numbers] + [own.page for own in inner]
        found += [Bookmark(section.title, min(pages), inner)] if pages and section.title else inner
    return tuple(found)
