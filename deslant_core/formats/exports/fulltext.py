"""The text of the untouched scans: as ALTO with a box for each word, and as plain text."""

import unicodedata
from collections.abc import Callable
from dataclasses import replace

from ..layouts import Document, describe, to_alto
from ..stores.tables import StoredPage
from ..transcriptions import XML, TextRow, note_sent, placed_lines
from .destination import folder_or_zip
from .request import Request
from .source_copy import stems
from .xml_pages import given_layout, reading_of


def export_fulltext(request: Request) -> int:
    """Returns the number of pages."""
    return _export(request, ".xml", lambda page, shown: to_alto(with_word_boxes(request, page, shown)))


def export_text(request: Request) -> int:
    """A line for each line, empty where it has no text. Returns the number of pages."""

    def plain(page: StoredPage, shown: dict[str, TextRow]) -> bytes:
        texts = (shown[line.line_id].text if line.line_id in shown else "" for line in page.lines())
        return unicodedata.normalize("NFC", "".join(f"{text}\n" for text in texts)).encode()

    return _export(request, ".txt", plain)


def _export(request: Request, suffix: str, content: Callable[[StoredPage, dict[str, TextRow]], bytes]) -> int:
    names, count = stems(request), 0
    with folder_or_zip(request) as put:
        for page in request.pages():
            put(names[page.row.page_id] + suffix, content(page, request.text_of(page.row, page.lines()).shown))
            count += 1
    return count


def with_word_boxes(request: Request, page: StoredPage, shown: dict[str, TextRow]) -> Document:
    """Lines without text are left out, since ALTO would need an empty word for each."""
    row, lines = page.row, page.lines()
    note_sent(request.out, row.page_id, XML, shown)
    readings = {
        line.row.line_id: replace(
            reading_of(shown[line.row.line_id]),
            text=line.text,
            words=tuple((word.text, word.box) for word in line.words),
            direction="rtl" if line.rtl else None,
            begun=line.begun,
            broken=line.broken,
        )
        for line in placed_lines(request.out, row, lines, shown)
    }
    lines = [line for line in lines if line.line_id in readings]
    document = describe(row, lines, (), row.source, given_layout(request, row), original=True, readings=readings)
    return replace(document, number=row.frame + 1)
