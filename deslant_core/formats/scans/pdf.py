"""Scanned PDF, through PDFium. Pages are rendered, so that masks, layers and rotation apply."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2 as pdfium

from ...errors import ImageError
from ...imaging import Grey
from .kinds import Frame
from .single import check_jpeg_end

#: Pixels to a point for a page without a scan on it: 300 dots an inch.
_PLAIN_SCALE = 300 / 72
#: Images that cover less than this share of the largest one's area are logos and stamps.
_LEAST_SHARE = 0.25
_TAIL = 2048
#: Images that together cover less than this share of the page are no scan of it.
_LEAST_COVER = 0.1


def frames(path: Path) -> Iterator[Frame]:
    """Each page at the resolution of its finest large image."""
    with _document(path) as document:
        for index in range(len(document)):
            try:
                yield Frame(*_size(document[index]))
            except pdfium.PdfiumError as error:
                yield Frame(0, 0, f"damaged PDF page: {error}")


def read(path: Path, index: int) -> Grey:
    """Render one page."""
    with _document(path) as document:
        page = document[index]
        for image in _images(page):  # PDFium draws what it can of a broken image and says nothing
            if image.get_filters() == ["DCTDecode"]:
                data = bytes(image.get_data(decode_simple=False))
                if not data.startswith(b"\xff\xd8"):
                    raise ImageError("the page's JPEG image is damaged")
                check_jpeg_end(data)
        width, height = _size(page)
        bitmap = pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_Gray)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        pdfium.raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, 0)
        grey = np.array(bitmap.to_numpy()).reshape(height, width)
        if grey.min() == grey.max():
            for image in _images(page):
                image.get_bitmap()  # raises if it cannot be decoded; else the page really is empty
        return grey


@contextmanager
def _document(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL))
        if b"%%EOF" not in file.read():
            raise ImageError("the PDF file is truncated")
        file.seek(0)
        document = pdfium.PdfDocument(file)
        try:
            yield document
        finally:
            document.close()


def _images(page: Any) -> list[Any]:
    return list(page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_IMAGE]))


def _size(page: Any) -> tuple[int, int]:
    placed = []
    for image in _images(page):
        area, holder = 1.0, image
        while holder is not None:  # an image inside a form is scaled by the form too
            a, b, c, d, _, _ = holder.get_matrix().get()
            area, holder = area * abs(a * d - b * c), holder.container
        if area:
            placed.append((area, math.sqrt(math.prod(image.get_px_size()) / area)))
    width, height = page.get_size()
    largest = max((area for area, _ in placed), default=0)
    scale = _PLAIN_SCALE
    if sum(area for area, _ in placed) > _LEAST_COVER * width * height:
        scale = max(fineness for area, fineness in placed if area >= _LEAST_SHARE * largest)
    return max(1, round(width * scale)), max(1, round(height * scale))
