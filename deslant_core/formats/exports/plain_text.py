"""A text file for each page."""

from pathlib import PurePosixPath

from ..scan_names import scan_names
from ..stored import page_rows
from .destination import folder_or_zip
from .request import Request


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
