"""Which text each line of a page shows."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...text import follow, look_alike
from ..rows import LineRow, PageRow
from . import store
from .line_images import line_image, look_along
from .store import TextRow

#: The origin of a transcription in a given layout.
LAYOUT = "layout"


@dataclass(frozen=True)
class PageText:
    """`shown` is by line id. `lost` has no line any more."""

    shown: dict[str, TextRow]
    lost: list[TextRow]
    _by_machines: dict[str, TextRow]

    def machine_row(self, text: str) -> TextRow | None:
        """The machine's text of this page that an export may have shown in these very words."""
        return self._by_machines.get(plain(text))


def plain(text: str) -> str:
    """Without the differences that an editor makes in text that nobody has touched."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def page_text(out: Path, page: PageRow, lines: Sequence[LineRow]) -> PageText:
    """A person's imported text wins, then a given layout's, a machine's imported text, and last a recogniser's.

    Among equals the newest wins. What a machine wrote stays a machine's when it comes back in a layout.
    """
    imported, read = (store.load(out, kind, page.page_id) for kind in store.KINDS)
    machines = {plain(row.text): row for row in (*read, *imported) if not (row.by_person or row.hidden)}
    given = [_given(page, line, machines) for line in lines if line.text and line.text.strip()]
    newest = [row for row in read if row.key == read[-1].key and row.text]
    shown, lost = {}, {}
    numbers = {line.line_id: at for at, line in enumerate(lines)}
    baselines, bodies = [line.baseline for line in lines], [line.main_body_px for line in lines]
    for row in sorted([*newest, *given, *imported], key=lambda row: row.by_person):
        at = follow(row.baseline, baselines, bodies, numbers.get(row.line_id))
        if at is not None and (row.sha256 == page.sha256 or _shows(out, lines[at], row)):
            shown[lines[at].line_id] = row
        else:
            lost[row.sha256, row.baseline.tobytes()] = row
    return PageText(shown, list(lost.values()), machines)


def _given(page: PageRow, line: LineRow, machines: dict[str, TextRow]) -> TextRow:
    row = TextRow(line.line_id, " ".join(str(line.text).split()), LAYOUT, True, None, page.sha256, line.baseline)
    read = machines.get(plain(row.text))
    return row if read is None else replace(row, origin=read.origin, by_person=False, confidence=read.confidence)


def _shows(out: Path, line: LineRow, row: TextRow) -> bool:
    """A new file under the scan's name may be the same leaf, or another with its lines in the same places."""
    return look_alike(row.look, look_along(row.baseline, line, line_image(out, line)))
