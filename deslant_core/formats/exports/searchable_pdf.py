"""One PDF of the scans, with their text."""

from ...errors import DeslantError, SettingsError
from ..atomic import replacing
from ..export_marks import mark_exported
from ..scan_files import naming, unchanged_scan
from ..texts import placed_lines
from .request import Request
from .sparing import scan_paths


def export_pdf(request: Request) -> int:
    """Returns the number of pages."""
    from ..pdf import Book  # its libraries take longer to load than most exports to run

    if request.target.resolve() in scan_paths(request):
        raise SettingsError(f"--to {request.target} would write over a scan; name another file")
    if request.target.is_dir():
        raise SettingsError(f"--to {request.target} is a folder; name a file, such as {request.target / 'text.pdf'}")
    if request.scan_folder is None:
        raise DeslantError("a PDF shows the scans; say where they are with --scans")
    with replacing(request.target) as temporary, temporary.open("wb") as file, Book(file, request.target.stem) as book:
        for page in request.pages():
            row, lines = page.row, page.lines()
            placed = list(placed_lines(request.out, row, lines, request.texts(row, lines)))
            with naming(path := unchanged_scan(request.scan_folder, row)):
                book.add(row, path, placed)
        if not len(book):
            raise DeslantError(f"{request.out} has no page to put in a PDF")
        count = len(book)
    mark_exported([request.target])
    return count
