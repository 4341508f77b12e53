"""What a PDF says of its pages: their labels, its bookmarks, its direction and its language."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pikepdf
import pypdfium2 as pdfium

from .pdf_objects import dictionary


@dataclass(frozen=True)
class PdfNavigation:
    """`labels` are by frame. Each bookmark has its level from 0, its title, and its frame if it leads to one."""

    labels: dict[int, str] = field(default_factory=dict)
    bookmarks: Sequence[tuple[int, str, int | None]] = ()
    right_to_left: bool = False
    language: str | None = None


def read_navigation(path: Path) -> PdfNavigation:
    """PDFium follows named destinations, and ends a list of bookmarks that runs in a circle."""
    with path.open("rb") as file, closing(pdfium.PdfDocument(file)) as document:
        found = PdfNavigation(
            {frame: label for frame in range(len(document)) if (label := document.get_page_label(frame))},
            [
                (own.level, own.get_title(), to.get_index() if (to := own.get_dest()) else None)
                for own in document.get_toc()
            ],
        )
    with suppress(pikepdf.PdfError, pikepdf.PasswordError), path.open("rb") as file, pikepdf.open(file) as pdf:
        leftwards = dictionary(pdf.Root, "/ViewerPreferences").get("/Direction") == pikepdf.Name.R2L
        language = str(own) if isinstance(own := pdf.Root.get("/Lang"), pikepdf.String) else None
        return replace(found, right_to_left=leftwards, language=language)
    return found
