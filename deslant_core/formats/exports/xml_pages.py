"""Page images, each with the PAGE or ALTO file that describes it."""

from collections.abc import Callable

from .. import images
from ..layouts import Document, Reading, describe
from ..scans import is_plain, kind_of, read_frame
from ..stores.exported_geometry import geometry_of_rows, remember
from ..stores.rows import PageRow
from ..stores.scan_files import naming, unchanged_scan
from ..stores.tables import StoredPage, stored_pages
from ..transcriptions import XML, TextRow, note_sent
from .destination import folder_or_zip
from .request import Request, read_file


def export_pages(to_xml: Callable[[Document], bytes], request: Request) -> int:
    """Returns the number of pages."""
    count = 0
    remember_geometry(request)
    with folder_or_zip(request) as put:
        for page in request.pages():
            suffix, data = _image(request, page.row)
            document = document_of(request, page, page.row.page_id + suffix)
            put(document.image_name, data)
            put(f"{page.row.page_id}.xml", to_xml(document))
            count += 1
    return count


def remember_geometry(request: Request) -> None:
    """Lines that are corrected on these images will come back, also those that the export leaves out."""
    for page in stored_pages(request.out) if request.scans is None else ():
        if page.row.image and page.row.page_id not in request.without_pages:
            remember(request.out, page.row.page_id, geometry_of_rows(page.row, page.lines()))


def document_of(request: Request, page: StoredPage, image_name: str) -> Document:
    """The page on the image that was asked for, with its text and all that its given layout said."""
    row, lines = page.row, page.lines()
    text = request.text_of(row, lines)
    note_sent(request.out, row.page_id, XML, text.shown)
    readings = {name: reading_of(own) for name, own in text.shown.items()}
    readings |= dict.fromkeys(text.withheld, Reading("", "text withheld: the line runs under a black box", None))
    given, original = given_layout(request, row), request.scans is not None
    return describe(row, lines, page.words(), image_name, given, original=original, readings=readings)


def given_layout(request: Request, row: PageRow) -> bytes | None:
    """The stored copy, if the page had one."""
    return read_file(request.out / row.given_layout) if row.given_layout else None


def reading_of(text: TextRow) -> Reading:
    """With its origin in words, for whoever opens the file."""
    return Reading(
        text.text, f"text by {'a person' if text.by_person else 'a machine'}: {text.origin}", text.confidence
    )


def _image(request: Request, row: PageRow) -> tuple[str, bytes]:
    """Of a scan, the file itself where every reader sees it alike; else its page as a grey PNG."""
    if request.scans is None:
        return ".png", read_file(request.out / str(row.image))
    path = unchanged_scan(request.scans, row)
    with naming(path):
        if (kind := kind_of(path)) != "tiff" and is_plain(path):
            return ".jpg" if kind == "jpeg" else ".png", read_file(path)
        return ".png", images.png(read_frame(path, row.frame))
