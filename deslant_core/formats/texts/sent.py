"""The text that exports have given out, in `text/sent/`. When it comes back unchanged, it is no news."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...errors import OutputError
from ...imaging import Points
from ...text import follow
from .. import columnar, parquet
from ..atomic import write_bytes
from ..export_marks import marks_in
from ..rows import LineRow, PageRow
from .choosing import plain
from .store import FOLDER, TextRow

#: The form of all ALTO and PAGE, since editors turn one into the other. Other forms are named as their exports are.
XML = "xml"


@dataclass(frozen=True)
class SentText:
    """A line's text, as an export had it."""

    text: str
    origin: str
    by_person: bool
    confidence: float | None
    baseline: Points


def note_sent(out: Path, page_id: str, form: str, texts: Mapping[str, TextRow]) -> None:
    """Keep a page's texts, unless its last export of this form had the same. Read-only results can be exported too."""
    rows = [SentText(row.text, row.origin, row.by_person, row.confidence, row.baseline) for row in texts.values()]
    earlier = _files(out, page_id, form)
    if not (rows or earlier):
        return
    data = parquet.to_bytes(columnar.to_table(SentText, rows))
    if not earlier or earlier[-1].read_bytes() != data:
        with suppress(OutputError):
            write_bytes(out / FOLDER / "sent" / page_id / f"{form}-{time.time_ns()}.parquet", data)


class Sent:
    """What went out for the pages of one collection."""

    def __init__(self, out: Path) -> None:
        self._out, self._marks, self._rows = out, cache(marks_in), cache(_load)

    def is_marked(self, path: Path) -> bool:
        """Whether the file still lies where an export wrote it, so that it is known which export that was."""
        return self._time_of(path) is not None

    def find(self, path: Path, form: str, line: LineRow, text: str) -> SentText | None:
        """This text of the line in the export that wrote the file; or in any of this form, if that is not known."""
        files = _files(self._out, line.page_id, form)
        if (written := self._time_of(path)) is not None:
            files = [file for file in files if int(file.stem.rpartition("-")[2]) <= written][-1:]
        same = (row for file in reversed(files) for row in self._rows(file) if plain(row.text) == plain(text))
        return next((row for row in same if follow(row.baseline, [line.baseline], [line.main_body_px]) == 0), None)

    def by_machine(self, page: PageRow, text: str) -> SentText | None:
        """A machine's text in these words, on any line of the page: an editor may have redrawn that."""
        rows = (row for file in _files(self._out, page.page_id, XML) for row in self._rows(file))
        return next((row for row in rows if not row.by_person and plain(row.text) == plain(text)), None)

    def _time_of(self, path: Path) -> int | None:
        mark = self._marks(path.parent).get(path.name)
        return mark and mark.time_ns


def _files(out: Path, page_id: str, form: str) -> list[Path]:
    return sorted((out / FOLDER / "sent" / page_id).glob(f"{form}-*.parquet"))


def _load(path: Path) -> list[SentText]:
    with parquet.open_file(path) as file:
        return columnar.from_table(SentText, file.read(use_threads=False))
