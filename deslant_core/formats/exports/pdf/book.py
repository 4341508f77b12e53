"""Pages of scans and text, one after another."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pikepdf
from pikepdf import Name, String

from ....imaging import Affine, PageMap, apply, compose, invert
from ...layouts import xml_text
from ...scans import kind_of
from ...scans.pdf_objects import MalformedError
from ...sources.labels import as_label
from ...stores.rows import PageRow
from ...transcriptions import PlacedLine
from ..request import Request
from .conformance import PRODUCER, metadata, output_intent
from .font import InvisibleFont
from .navigation import Bookmark, Navigation
from .pictures import Picture, access_picture, image_picture
from .source_pages import SourcePages
from .streaming import ObjectWriter, Reference
from .text_layer import text_commands

#: Acrobat shows no page of more units than this. A larger one gets larger units.
_LONGEST_SIDE = 14_400


class Book:
    """Holds one page at a time, and a few numbers for each earlier one. `doubts` are why it cannot claim PDF/A."""

    def __init__(self, file: BinaryIO, *, access: bool) -> None:
        self._writer, self._access, self._sources = ObjectWriter(file), access, SourcePages()
        self._tree, self._font = self._writer.reserve(), InvisibleFont(self._writer)
        self._pages: list[Reference] = []
        self.doubts: list[str] = []

    def close(self) -> None:
        """Let go of the scans."""
        self._sources.close()

    def finish(self, title: str, navigation: Navigation) -> None:
        """Make the file whole."""
        writer = self._writer
        self._font.write()
        writer.add({"/Type": Name.Pages, "/Kids": self._pages, "/Count": len(self._pages)}, number=self._tree)
        title = xml_text(title)
        xmp = metadata(title, navigation.language, conforms=not self.doubts)
        labels = [own for at, label in enumerate(navigation.labels) for own in (at, {"/P": _string(label)})]
        catalogue = {
            "/Type": Name.Catalog,
            "/Pages": self._tree,
            "/Lang": String(navigation.language),
            "/PageLabels": {"/Nums": labels},
            "/ViewerPreferences": {
                "/DisplayDocTitle": True,
                "/Direction": Name.R2L if navigation.right_to_left else Name.L2R,
            },
            "/Metadata": writer.add({"/Type": Name.Metadata, "/Subtype": Name.XML}, xmp),
            "/OutputIntents": [output_intent(writer)],
        }
        if navigation.bookmarks:
            outline = catalogue["/Outlines"] = writer.reserve()
            facts = {"/Type": Name.Outlines, "/Count": len(navigation.bookmarks)}
            writer.add(facts | self._outline(navigation.bookmarks, outline), number=outline)
        writer.finish(writer.add(catalogue), writer.add({"/Title": String(title), "/Producer": String(PRODUCER)}))

    def _outline(self, bookmarks: Sequence[Bookmark], parent: Reference) -> dict[str, Any]:
        """Writes them, closed. Returns their parent's links to them."""
        numbers = [self._writer.reserve() for _ in bookmarks]
        for at, own in enumerate(bookmarks):
            item = {"/Title": _string(own.title), "/Parent": parent, "/Dest": [self._pages[own.page], Name.Fit]}
            item |= {key: numbers[to] for key, to in (("/Prev", at - 1), ("/Next", at + 1)) if 0 <= to < len(numbers)}
            item |= {"/Count": -len(own.inner)} | self._outline(own.inner, numbers[at]) if own.inner else {}
            self._writer.add(item, number=numbers[at])
        return {"/First": numbers[0], "/Last": numbers[-1]}

    def add(self, request: Request, row: PageRow, scan: Path, lines: Sequence[PlacedLine]) -> int:
        """The scan, turned as the run found it upright, and its lines in their order. Returns how many pages it made.

        Those of its leaves show parts of one image.
        """
        width, height = row.width or 1, row.height or 1
        picture = self._picture(row, scan, (width, height), has_text=bool(lines))
        self.doubts += [f"page {row.frame + 1} of {row.source} {picture.doubt}"] * bool(picture.doubt)
        unit = max(1.0, max(picture.points) / _LONGEST_SIDE)
        to_page, size = _upright(row, picture.points[0] / unit, picture.points[1] / unit)
        from_pixels = np.array([[1 / width, 0, 0.5 / width], [0, 1 / height, 0.5 / height]])
        cuts = request.cuts(row, PageMap(compose(to_page, from_pixels)), size)
        for cut in cuts:
            moved = to_page - np.c_[np.zeros((2, 2)), cut.low]
            matrix = " ".join(f"{value:.6f}" for value in compose(moved, picture.to_scan).T.ravel())
            text = text_commands(
                [line for line in lines if cut.holds(line.row)], compose(moved, from_pixels), self._font
            )
            content = zlib.compress(f"q {matrix} cm /Scan Do Q\n{text}".encode())
            page = {
                "/Type": Name.Page,
                "/Parent": self._tree,
                "/MediaBox": [0, 0, *(cut.high - cut.low).round(3).tolist()],
                "/Resources": {"/XObject": {"/Scan": picture.number}, "/Font": {"/Text": self._font.number}},
                "/Contents": self._writer.add({"/Filter": Name.FlateDecode}, content),
            }
            self._pages.append(self._writer.add(page | ({"/UserUnit": unit} if unit > 1 else {})))
        return len(cuts)

    def _picture(self, row: PageRow, scan: Path, size: tuple[int, int], *, has_text: bool) -> Picture:
        """PDFium draws the pages of a PDF that cannot be taken over as they are, faulty ones too."""
        if self._access:
            return access_picture(self._writer, scan, row.frame, size, row.main_body_px)
        if kind_of(scan) == "pdf":
            with suppress(pikepdf.PdfError, MalformedError, RecursionError):
                keep_text = not (has_text or row.black_boxes)
                if picture := self._sources.picture(self._writer, scan, row.frame, keep_text=keep_text):
                    return picture
        return image_picture(self._writer, scan, row.frame, size)


def _string(text: str) -> String:
    return String(as_label(text) or "")


def _upright(row: PageRow, width: float, height: float) -> tuple[Affine, list[float]]:
    """The map from a scan of this true size to the page, and the page's size.

    It turns and mirrors as the corrected page's map does, but only by whole quarters, and without its shear.
    """
    along = invert(row.to_image)[:, 0]
    x = np.sign(along) * (np.arange(2) == np.abs(along).argmax())
    up = np.array([x[1], -x[0]]) * np.sign(np.linalg.det(row.to_image[:, :2]))
    matrix = np.c_[np.array([x, up]) * (width, height), (0, 0)]
    corners = apply(matrix, np.array([[0, 0], [1, 1]]))
    matrix[:, 2] = -corners.min(axis=0)
    return matrix, np.ptp(corners, axis=0).round(3).tolist()
