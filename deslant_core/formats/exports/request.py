"""What an export is asked for, and the stored files that it reads."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ...errors import DeslantError
from ...imaging import Array, PageMap, apply
from ..stores.rows import LineRow, PageRow
from ..stores.scan_files import scan_path
from ..stores.tables import StoredPage, page_rows, stored_pages
from ..transcriptions import PageText, page_text


@dataclass(frozen=True)
class Cut:
    """A box of an image that becomes a page: that of one `leaf`, or of all."""

    leaf: int | None
    low: Array
    high: Array

    def holds(self, line: LineRow) -> bool:
        """Whether a line belongs on it."""
        return self.leaf in (None, line.leaf)


@dataclass(frozen=True)
class Request:
    """What to export. `scans` is set when the XML is to describe the original scans."""

    out: Path
    target: Path
    scans: Path | None = None
    words: bool = False
    without_pages: frozenset[str] = frozenset()
    min_line_confidence: float = 0.0
    scan_folder: Path | None = None  # where the scans are, so that none is written over
    kind: str = ""  # an export removes the stale files of its own kind
    document: Path | None = None  # the run's copy of the source's manifest or METS
    document_sha256: str | None = None  # of the document itself; the copy lacks the keys in its addresses
    source: str = ""  # where that came from: a URL or a path
    base_url: str | None = None  # where the export will be published
    title: str = ""  # of the collection
    access: bool = False  # a PDF is to be small
    volumes: bool = False  # and one for each volume
    language: str | None = None
    split: bool = False  # each leaf is to be a page
    crop: bool = False  # and what lies around the leaves is to go
    remarks: list[str] = field(default_factory=list)  # for the user, added by the export
    left_out: Counter[str] = field(default_factory=Counter)  # "pages", "lines" and "imageless"
    withheld: set[str] = field(default_factory=set)  # the ids of the lines that run under a black box
    with_text: set[str] = field(default_factory=set)  # the ids of the pages for which `text_of` found any

    @cached_property
    def inputs(self) -> set[Path]:
        """Where the source and the scans are, after all links."""
        scans = {scan_path(self.scan_folder, row) for row in page_rows(self.out)} if self.scan_folder else set()
        source = {Path(self.source)} if os.path.isabs(self.source) else set()
        return {Path(os.path.realpath(path)) for path in scans | source}

    def text_of(self, page: PageRow, lines: Sequence[LineRow]) -> PageText:
        """The text of these lines."""
        text = page_text(self.out, page, lines)
        self.with_text.update([page.page_id] if text.shown else [])
        self.withheld.update(text.withheld)
        return text

    def cuts(self, row: PageRow, to_image: PageMap, size: Sequence[float]) -> list[Cut]:
        """The pages that are to be made of one, whose image has this map from the scan, and this width and height."""
        outlines = [apply(to_image.of_leaf(number), leaf) for number, leaf in enumerate(row.leaves)]
        if not outlines or not (self.split or self.crop):
            return [Cut(None, np.zeros(2), np.array(size))]
        parts: dict[int | None, Array] = dict(enumerate(outlines)) if self.split else {None: np.vstack(outlines)}
        return [Cut(leaf, own.min(axis=0).clip(0, size), own.max(axis=0).clip(0, size)) for leaf, own in parts.items()]

    def wants(self, row: PageRow) -> bool:
        """Whether the page has an image and is wanted. One that is not is counted as left out."""
        if row.page_id in self.without_pages or not row.image:
            self.left_out["pages" if row.page_id in self.without_pages else "imageless"] += 1
            return False
        return True

    def pages(self) -> Iterator[StoredPage]:
        """Those that it wants, read a little at a time."""
        return self.pages_at([at for at, row in enumerate(page_rows(self.out)) if self.wants(row)])

    def pages_at(self, numbers: Sequence[int]) -> Iterator[StoredPage]:
        """Without their unsure lines."""
        for page in stored_pages(self.out, numbers):
            kept = page.sure_lines(self.min_line_confidence) if self.min_line_confidence else page
            self.left_out["lines"] += page.row.line_count - kept.row.line_count
            yield kept


def read_file(path: Path) -> bytes:
    """A file's bytes, or an error for the user."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise DeslantError(f"cannot read {path}: {error.strerror}") from error
