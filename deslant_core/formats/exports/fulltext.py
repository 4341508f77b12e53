"""The text of the untouched scans: as ALTO with a box for each word, as plain text, and as a searchable PDF."""

from dataclasses import replace
from pathlib import PurePosixPath

from ...errors import DeslantError
from ..layouts import Document, describe, to_alto
from ..stores.export_names import scan_names
from ..stores.scan_files import naming, unchanged_scan
from ..stores.tables import StoredPage, page_rows
from ..transcriptions import XML, note_sent, placed_lines
from .destination import folder_or_zip, single_file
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


def export_text(request: Request) -> int:
    """A line for each line, empty where it has no text. Returns the number of pages."""
    names = {page: f"{PurePosixPath(name).stem}.txt" for page, name in scan_names(page_rows(request.out)).items()}
    count = 0
    with folder_or_zip(request) as put:
        for page in request.pages():
            lines = page.lines()
            shown = request.text_of(page.row, lines).shown
            texts = (shown[line.line_id].text if line.line_id in shown else "" for line in lines)
            put(names[page.row.page_id], "".join(f"{text}\n" for text in texts).encode())
            count += 1
    return count


def export_pdf(request: Request) -> int:
    """Returns the number of pages."""
    from .pdf import Book

    if request.scan_folder is None:
        raise DeslantError("a PDF shows the scans; say where they are with --scans")
    with single_file(request) as temporary, temporary.open("wb") as file, Book(file, request.target.stem) as book:
        for page in request.pages():
            row, lines = page.row, page.lines()
            placed = list(placed_lines(request.out, row, lines, request.text_of(row, lines).shown))
            with naming(path := unchanged_scan(request.scan_folder, row)):
                book.add(row, path, placed)
        if not len(book):
            raise DeslantError(f"{request.out} has no page to put in a PDF")
    return len(book)
