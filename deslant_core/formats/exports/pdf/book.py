"""Pages of scans and text, one after another."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pikepdf
from pikepdf import Name, String

from ....imaging import Affine, apply, compose, invert
from ....version import __version__
from ...scans import kind_of
from ...scans.pdf_objects import MalformedError
from ...stores.rows import PageRow
from ...transcriptions import PlacedLine
from .font import InvisibleFont
from .pictures import Picture, image_picture
from .source_pages import page_picture
from .streaming import ObjectWriter, Reference
from .text_layer import text_commands

#: Acrobat shows no page of more units than this. A larger one gets larger units.
_LONGEST_SIDE = 14_400


class Book:
    """Holds one page at a time, and a few numbers for each earlier one. The file is whole once the block has ended."""

    def __init__(self, file: BinaryIO, title: str) -> None:
        self._writer, self._title = ObjectWriter(file), title
        self._tree, self._font = self._writer.reserve(), InvisibleFont(self._writer)
        self._pages: list[Reference] = []

    def __enter__(self) -> "Book":
        return self

    def __len__(self) -> int:
        return len(self._pages)

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self._font.write()
            self._writer.add({"/Type": Name.Pages, "/Kids": self._pages, "/Count": len(self)}, number=self._tree)
            title = String(self._title.encode("utf-8", "replace").decode())
            info = self._writer.add({"/Title": title, "/Producer": String(f"deslant {__version__}")})
            self._writer.finish(self._writer.add({"/Type": Name.Catalog, "/Pages": self._tree}), info)

    def add(self, row: PageRow, scan: Path, lines: Sequence[PlacedLine]) -> None:
        """The scan, turned as the run found it upright, and its lines in their order."""
        width, height = row.width or 1, row.height or 1
        picture = self._picture(row, scan, (width, height), has_text=bool(lines))
        unit = max(1.0, max(picture.points) / _LONGEST_SIDE)
        to_page, size = _upright(row, picture.points[0] / unit, picture.points[1] / unit)
        matrix = " ".join(f"{value:.6f}" for value in compose(to_page, picture.to_scan).T.ravel())
        from_pixels = np.array([[1 / width, 0, 0.5 / width], [0, 1 / height, 0.5 / height]])
        content = f"q {matrix} cm /Scan Do Q\n" + text_commands(lines, compose(to_page, from_pixels), self._font)
        page = {
            "/Type": Name.Page,
            "/Parent": self._tree,
            "/MediaBox": [0, 0, *size],
            "/Resources": {"/XObject": {"/Scan": picture.number}, "/Font": {"/Text": self._font.number}},
            "/Contents": self._writer.add({"/Filter": Name.FlateDecode}, zlib.compress(content.encode())),
        }
        self._pages.append(self._writer.add(page | ({"/UserUnit": unit} if unit > 1 else {})))

    def _picture(self, row: PageRow, scan: Path, size: tuple[int, int], *, has_text: bool) -> Picture:
        """PDFium draws the pages of a PDF that cannot be taken over as they are, faulty ones too."""
        if kind_of(scan) == "pdf":
            with suppress(pikepdf.PdfError, MalformedError):
                if picture := page_picture(self._writer, scan, row.frame, keep_text=not (has_text or row.black_boxes)):
                    return picture
        return image_picture(self._writer, scan, row.frame, size)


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
