"""What an export is asked for, and the stored files that it reads."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import DeslantError
from ..rows import LineRow, PageRow
from ..stored import StoredPage, stored_pages
from ..texts import TextRow, page_text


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
    document: Path | None = None  # the run's copy of the source's manifest or METS
    source: str = ""  # where that came from: a URL or a path
    base_url: str | None = None  # where the export will be published
    remarks: list[str] = field(default_factory=list)  # for the user, added by the export
    left_out: Counter[str] = field(default_factory=Counter)  # "pages", "lines" and "imageless", counted as `pages` goes
    with_text: set[str] = field(default_factory=set)  # the ids of the pages for which `texts` found any

    def texts(self, page: PageRow, lines: Sequence[LineRow]) -> dict[str, TextRow]:
        """What these lines show, by their ids."""
        shown = page_text(self.out, page, lines).shown
        self.with_text.update([page.page_id] if shown else [])
        return shown

    def pages(self) -> Iterator[StoredPage]:
        """The pages that have an image and are wanted, read a little at a time."""
        for page in stored_pages(self.out):
            if page.row.page_id in self.without_pages:
                self.left_out["pages"] += 1
            elif page.row.image:
                kept = page.sure_lines(self.min_line_confidence) if self.min_line_confidence else page
                self.left_out["lines"] += page.row.line_count - kept.row.line_count
                yield kept
            else:
                self.left_out["imageless"] += 1


def read_file(path: Path) -> bytes:
    """A file's bytes, or an error for the user."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise DeslantError(f"cannot read {path}: {error.strerror}") from error
