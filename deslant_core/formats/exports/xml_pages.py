"""Page images, each with the PAGE or ALTO file that describes it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from ...imaging import apply, box_of
from .. import images
from ..layouts import Document, Part, Reading, describe
from ..scans import is_plain, kind_of, read_frame
from ..stores.exported_geometry import geometry_of_rows, remember
from ..stores.geometry import page_map
from ..stores.rows import LineRow, PageRow
from ..stores.scan_files import naming, unchanged_scan
from ..stores.tables import StoredPage, stored_pages
from ..transcriptions import XML, TextRow, note_sent
from .destination import folder_or_zip
from .request import Request, read_file

#: Share of a leaf's image, from its middle, within which the middle of a picture or a stamp must lie to belong to it.
_INSIDE = 0.48


def export_pages(to_xml: Callable[[Document], bytes], request: Request) -> int:
    """Returns the number of pages."""
    count = 0
    remember_geometry(request)
    with folder_or_zip(request) as put:
        for page in request.pages():
            for stem, image, document in _parts(request, page):
                put(document.image_name, image)
                put(f"{stem}.xml", to_xml(document))
                count += 1
    return count


def _parts(request: Request, page: StoredPage) -> Iterator[tuple[str, bytes, Document]]:
    """The stem of each file's name, with its image and its document: of the whole page, or of what is cut from it."""
    row = page.row
    if not (request.split or request.crop):
        suffix, data = _image(request, row)
        yield row.page_id, data, document_of(request, page, row.page_id + suffix)
        return
    path = unchanged_scan(request.scans, row) if request.scans else request.out / str(row.image)
    with naming(path):
        grey = read_frame(path, row.frame if request.scans else 0)
    if request.scans:  # the scan is then a page image that nothing was done to
        row = replace(row, image_kind="sheared", to_image=np.eye(2, 3), leaf_to_image=(), quarter_turns=0, skew_deg=0.0)
    for cut in request.cuts(row, page_map(row), grey.shape[::-1]):
        rows, columns = box_of(np.array([cut.low, cut.high]))
        part, moved = grey[rows, columns], page_map(row).then(np.c_[np.eye(2), (-columns.start, -rows.start)])
        if cut.leaf is not None and not request.scans:  # the boxes of sheared leaves overlap
            ring = apply(moved.of_leaf(cut.leaf), row.leaves[cut.leaf]).round().astype(np.int32)
            part = part | cv2.fillPoly(np.full_like(part, 255), [ring], (0,))
        own = replace(
            row, to_image=moved.whole, leaf_to_image=moved.own, image_width=part.shape[1], image_height=len(part)
        )
        stem = f"{row.page_id}_{'leaves' if cut.leaf is None else f'leaf{cut.leaf}'}"
        document = document_of(replace(request, scans=None), replace(page, row=own), f"{stem}.png", cut.holds)
        yield stem, images.png(part), document if cut.leaf is None else _within(document)


def _within(document: Document) -> Document:
    """Without the regions of a given layout that lie on another leaf, and so were pressed against the image's edge."""

    def kept(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        inner = (replace(part, parts=kept(part.parts)) if part.is_region else part for part in parts)
        return tuple(part for part in inner if part.parts or not part.is_region or _is_inside(part, document))

    return replace(document, regions=kept(document.regions))


def _is_inside(region: Part, document: Document) -> bool:
    size = np.array([document.width, document.height])
    return not region.takes_lines and bool((np.abs(region.outline.mean(axis=0) / size - 0.5) < _INSIDE).all())


def remember_geometry(request: Request) -> None:
    """Lines that are corrected on these images will come back, also those that the export leaves out."""
    for page in stored_pages(request.out) if request.scans is None else ():
        if page.row.image and page.row.page_id not in request.without_pages:
            remember(request.out, page.row.page_id, geometry_of_rows(page.row, page.lines()))


def document_of(
    request: Request, page: StoredPage, image_name: str, wanted: Callable[[LineRow], bool] = lambda line: True
) -> Document:
    """The page on the image that was asked for, with its text and all that its given layout said."""
    row, lines = page.row, page.lines()
    text = request.text_of(row, lines)
    note_sent(request.out, row.page_id, XML, text.shown)
    readings = {name: reading_of(own) for name, own in text.shown.items()}
    readings |= dict.fromkeys(text.withheld, Reading("", "text withheld: the line runs under a black box", None))
    given, original = given_layout(request, row), request.scans is not None
    return describe(
        row, list(filter(wanted, lines)), page.words(), image_name, given, original=original, readings=readings
    )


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
