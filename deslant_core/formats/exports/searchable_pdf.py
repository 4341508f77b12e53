"""One PDF of the scans, with their text."""

from ...errors import DeslantError
from ..scan_files import naming, unchanged_scan
from ..texts import placed_lines
from .destination import single_file
from .request import Request


def export_pdf(request: Request) -> int:
    """Returns the number of pages."""
    from ..pdf import Book  # its libraries take longer to load than most exports to run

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
