"""The text that exports have given out, in `text/sent/`. When it comes back unchanged, it is no news."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from ...errors import OutputError
from ...imaging import Points
from ...text import follow
from ..atomic import write_bytes
from ..stores import parquet
from ..stores.receipts import receipts_for
from ..stores.rows import LineRow, PageRow
from .shown import plain
from .store import FOLDER, TextRow

#: The form of all ALTO and PAGE, since editors turn one into the other. Other forms are named as their exports are.
XML = "xml"
#: Folders between an exported file and where its receipt is for, as in `pages.zip/page/1.xml`.
_DEEPEST = 3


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
    data = parquet.rows_to_bytes(SentText, rows)
    if not earlier or earlier[-1].read_bytes() != data:
        with suppress(OutputError):
            write_bytes(out / FOLDER / "sent" / page_id / f"{form}-{time.time_ns()}.parquet", data)


class Sent:
    """What went out for the pages of one collection."""

    def __init__(self, out: Path) -> None:
        self._out, self._receipts = out, cache(partial(receipts_for, out))
        self._rows: Callable[[Path], list[SentText]] = cache(partial(parquet.read_rows, SentText))

    def has_receipt(self, path: Path) -> bool:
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
        for folder in path.parents[:_DEEPEST]:
            # A member of a ZIP has the receipt of that.
            names = path.relative_to(folder).as_posix(), path.relative_to(folder).parts[0]
            if receipt := next(filter(None, map(self._receipts(folder).get, names)), None):
                return receipt.time_ns
        return None


def _files(out: Path, page_id: str, form: str) -> list[Path]:
    return sorted((out / FOLDER / "sent" / page_id).glob(f"{form}-*.parquet"))
