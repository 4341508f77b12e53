"""Scanned PDF, through PDFium. Pages are rendered, so that masks, layers and rotation apply."""

import ctypes
import io
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

import pikepdf
import pypdfium2 as pdfium

from ...errors import ImageError
from ...imaging import Array, Grey, as_grey
from .jpeg import check_end
from .kinds import Frame
from .pdf_layers import Layer, layers_of, placed
from .pdf_objects import MalformedError
from .tones import Tone

#: Pixels to a point for a page without a scan on it: 300 dots an inch.
_PLAIN_SCALE = 300 / 72
#: Finer images that together cover less than this share of the largest one's area are logos and stamps.
_LEAST_SHARE = 0.25
#: Bytes from the end, padding aside, in which the end mark must lie.
_TAIL = 2048
#: A scan may be an annotation. The pixels come in the order red, green, blue.
_FLAGS = pdfium.raw.FPDF_ANNOT | pdfium.raw.FPDF_REVERSE_BYTE_ORDER
#: Outlines or text on a picture that is coarser than this, 100 dots an inch, are the page's writing.
_COARSE = 100 / 72
#: Images that together cover less than this share of the page are no scan of it.
_LEAST_COVER = 0.1
#: Office scanners lay small masks over a coarse picture, one for each patch of writing. These count from this share of
#: the page on, which is about one line; but for no more than 600 dots an inch, since a seal may be finer than any scan.
_LEAST_WRITING, _FINEST_PATCHES = 0.005, 600 / 72
#: Pixels. A picture with more is a scan, whatever resolution it claims.
_LEAST_SCAN = 1.5e6
#: The annotations that PDFium draws only from a stored appearance, and the points up to which a stroke hides nothing.
_THIN = 3.0
_SHAPES = {getattr(pdfium.raw, f"FPDF_ANNOT_{name}") for name in ("FREETEXT", "LINE", "POLYGON", "POLYLINE")}
_LOCKED = {
    pdfium.raw.FPDF_ERR_PASSWORD: "the PDF file needs a password; save a copy without one",
    pdfium.raw.FPDF_ERR_SECURITY: "the PDF file is encrypted for certain readers only; save a copy without that",
}
#: Reads after which a file that is kept open is opened anew, since PDFium holds on to all that it has read.
_MOST_READS = 100
_Opened = tuple[Any, Sequence[pikepdf.Page]]


class _Keeper(ExitStack):
    """Holds the file that was read last."""

    _path, _reads = None, 0

    def opened(self, path: Path) -> _Opened:
        if path != self._path or self._reads == _MOST_READS:
            self.close()
            self._path, self._reads, self._file = path, 0, self.enter_context(_opened(path))
        self._reads += 1
        return self._file


_keeper = ContextVar[_Keeper | None]("keeper", default=None)


@contextmanager
def pdfs_kept_open() -> Iterator[None]:
    """For reading page after page: opening a file takes a time that grows with its number of pages."""
    with _Keeper() as keeper:
        token = _keeper.set(keeper)
        try:
            yield
        finally:
            _keeper.reset(token)


def frames(path: Path) -> Iterator[Frame]:
    """Each page at the resolution of its finest large image or mask."""
    with _document(path) as (document, pages):
        for index in range(len(document)):
            try:
                page = document[index]
                yield Frame(*_size(page, _layers(page, pages, index)))
            except pdfium.PdfiumError as error:
                yield Frame(0, 0, f"damaged PDF page: {error}")


def read(path: Path, index: int) -> Grey:
    """One page in grey."""
    return render(path, index, as_grey)[0]


def render(path: Path, index: int, tone: Tone) -> tuple[Array, float]:
    """One page, and its dots an inch."""
    with _document(path) as (document, pages):
        page = document[index]
        _check_annotations(page)
        for image in _images(page):  # PDFium draws what it can of a broken image and says nothing
            if image.get_filters() == ["DCTDecode"]:
                data = bytes(image.get_data(decode_simple=False))
                if not data.startswith(b"\xff\xd8"):
                    raise ImageError("the page's JPEG image is damaged")
                check_end(data)
        width, height = _size(page, _layers(page, pages, index))
        bitmap = pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        pdfium.raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, _FLAGS)
        pixels = tone(bitmap.to_numpy())
        if pixels.min() == pixels.max():
            for image in _images(page):
                image.get_bitmap()  # raises if it cannot be decoded; else the page really is empty
        return pixels, 72 * width / page.get_width()


def _document(path: Path) -> AbstractContextManager[_Opened]:
    return nullcontext(keeper.opened(path)) if (keeper := _keeper.get()) is not None else _opened(path)


@contextmanager
def _opened(path: Path) -> Iterator[_Opened]:
    """The file in PDFium; and its pages in pikepdf, or none where that makes less of a faulty file."""
    with path.open("rb") as file, ExitStack() as stack:
        if b"%%EOF" not in _tail(file):
            raise ImageError("the PDF file is truncated")
        file.seek(0)
        try:
            document = pdfium.PdfDocument(file)
        except pdfium.PdfiumError as error:
            if error.err_code in _LOCKED:
                raise ImageError(_LOCKED[error.err_code]) from error
            raise
        stack.callback(document.close)
        pages: list[pikepdf.Page] = []
        with suppress(pikepdf.PdfError, pikepdf.PasswordError):
            pages = list(stack.enter_context(pikepdf.open(stack.enter_context(path.open("rb")))).pages)
        yield document, pages if len(pages) == len(document) else []


def _tail(file: BinaryIO) -> bytes:
    """The last bytes before any padding, such as scanners add to fill a block."""
    end, tail = file.seek(0, io.SEEK_END), b""
    while end and len(tail) < _TAIL:
        start = file.seek(max(0, end - io.DEFAULT_BUFFER_SIZE))
        end, tail = start, (file.read(end - start) + tail).rstrip(b"\0\xff\x1a \t\r\n")
    return tail[-_TAIL:]


def _check_annotations(page: Any) -> None:
    """Other viewers make up an appearance for these, which may cover words. PDFium would show the words."""
    raw = pdfium.raw
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        kind, width = raw.FPDFAnnot_GetSubtype(annotation), ctypes.c_float()
        raw.FPDFAnnot_GetBorder(annotation, ctypes.c_float(), ctypes.c_float(), width)
        is_filled = raw.FPDFAnnot_HasKey(annotation, b"C" if kind == raw.FPDF_ANNOT_FREETEXT else b"IC")
        is_broad = width.value > _THIN or (kind != raw.FPDF_ANNOT_FREETEXT and raw.FPDFAnnot_HasKey(annotation, b"BS"))
        is_unseen = kind in _SHAPES and (is_filled or is_broad) and not raw.FPDFAnnot_HasKey(annotation, b"AP")
        raw.FPDFPage_CloseAnnot(annotation)
        if is_unseen:
            raise ImageError(
                "the page has an annotation without a stored appearance, which may hide writing; "
                "flatten the annotations, or print the file to a new PDF"
            )


def _draws_outlines(page: Any) -> bool:
    """Whether it has paths, or text that can be seen."""
    raw = pdfium.raw
    return any(
        drawn.type == raw.FPDF_PAGEOBJ_PATH
        or raw.FPDFTextObj_GetTextRenderMode(drawn) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
        for drawn in page.get_objects(filter=[raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_TEXT])
    )


def _images(page: Any) -> list[Any]:
    return list(page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_IMAGE]))


def _layers(page: Any, pages: Sequence[pikepdf.Page], index: int) -> list[Layer]:
    """Where pikepdf cannot follow the page, PDFium still draws it, and lists its images without their masks."""
    with suppress(pikepdf.PdfError, MalformedError):
        if pages and (layers := layers_of(pages[index])):
            return layers
    layers = []
    for image in _images(page):
        matrix, holder = pikepdf.Matrix(), image
        while holder is not None:  # an image inside a form is scaled by the form too
            matrix, holder = matrix @ pikepdf.Matrix(*holder.get_matrix().get()), holder.container
        layers += placed(matrix, *image.get_px_size())
    return layers


def _size(page: Any, layers: list[Layer]) -> tuple[int, int]:
    width, height = page.get_size()
    largest = max((layer.area for layer in layers), default=0)
    masks = _finest([layer for layer in layers if layer.is_mask], _LEAST_WRITING * width * height)
    scale = _finest(layers, _LEAST_SHARE * largest)
    is_scan = scale and sum(layer.area for layer in layers) > _LEAST_COVER * width * height
    # A scan that was saved without a resolution is coarse too, but then its page is huge.
    if not is_scan or (scale < _COARSE and width * height * scale**2 < _LEAST_SCAN and _draws_outlines(page)):
        scale = _PLAIN_SCALE
    scale = max(scale, min(masks, _FINEST_PATCHES))
    return max(1, round(width * scale)), max(1, round(height * scale))


def _finest(layers: list[Layer], least_area: float) -> float:
    """The highest resolution that layers of this much area reach together; 0 if there are too few."""
    area = 0.0
    for layer in sorted(layers, key=lambda layer: -layer.fineness):
        area += layer.area
        if area >= least_area:
            return layer.fineness
    return 0.0
