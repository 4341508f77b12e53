"""ALTO with a box for each word, as viewers and search indexes take it beside the untouched scan."""

from dataclasses import replace
from pathlib import PurePosixPath

from ..layouts import Document, describe, to_alto
from ..scan_names import scan_names
from ..stored import StoredPage, page_rows
from ..texts import XML, note_sent, placed_lines
from .destination import folder_or_zip
from .request import Request
from .xml_pages import given_layout, reading_of


def export_fulltext(request: Request) -> int:
    """Returns the number of pages."""
    names = {page: f"{PurePosixPath(name).stem}.xml" for page, name in scan_names(page_rows(request.out)).items()}
    count = 0
    with folder_or_zip(request) as put:
        for page in request.pages():
            put(names[page.row.page_id], to_alto(with_word_boxes(request, page)))
            count += 1
    return count


def with_word_boxes(request: Request, page: StoredPage) -> Document:
    """Lines without text are left out, since ALTO would need an empty word for each."""
    row, lines = page.row, page.lines()
    shown = request.text_of(row, lines).shown
    note_sent(request.out, row.page_id, XML, shown)
    readings = {
        line.row.line_id: replace(
            reading_of(shown[line.row.line_id]),
            words=tuple((word.text, word.box) for word in line.words),
            direction="rtl" if line.rtl else None,
        )
        for line in placed_lines(request.out, row, lines, shown)
    }
    lines = [line for line in lines if line.line_id in readings]
    document = describe(row, lines, (), row.source, given_layout(request, row), original=True, readings=readings)
    return replace(document, number=row.frame + 1)
