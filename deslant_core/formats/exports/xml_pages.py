"""Page images, each with the PAGE or ALTO file that describes it."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from ...errors import DeslantError, ImageError
from .. import images
from ..layouts import Document, describe
from ..rows import PageRow
from ..scans import is_plain, kind_of, read_frame
from ..stored import StoredPage
from .destination import folder_or_zip
from .request import Request, read_file


def export_pages(to_xml: Callable[[Document], bytes], request: Request) -> int:
    """Returns the number of pages."""
    count = 0
    with folder_or_zip(request.target) as put:
        for page in request.pages():
            suffix, data = _image(request, page.row)
            document = document_of(request, page, page.row.page_id + suffix)
            put(document.image_name, data)
            put(f"{page.row.page_id}.xml", to_xml(document))
            count += 1
    return count


def document_of(request: Request, page: StoredPage, image_name: str) -> Document:
    """The page on the image that was asked for, with all that its given layout said."""
    row = page.row
    given = read_file(request.out / row.given_layout) if row.given_layout else None
    return describe(row, page.lines(), page.words(), image_name, given, original=request.scans is not None)


def _image(request: Request, row: PageRow) -> tuple[str, bytes]:
    """Of a scan, the file itself where every reader sees it alike; else its page as a grey PNG."""
    if request.scans is None:
        return ".png", read_file(request.out / str(row.image))
    path = unchanged_scan(request.scans, row)
    with naming(path):
        if (kind := kind_of(path)) != "tiff" and is_plain(path):
            return ".jpg" if kind == "jpeg" else ".png", read_file(path)
        return ".png", images.png(read_frame(path, row.frame))


def scan_path(scans: Path, row: PageRow) -> Path:
    """Where a page's scan should be. A name that is not UTF-8 is stored with escapes."""
    raw = re.sub(rb"\\x([89a-f][0-9a-f])", lambda found: bytes.fromhex(found[1].decode()), row.source.encode())
    return scans / row.source if (scans / row.source).exists() else scans / os.fsdecode(raw)


def unchanged_scan(scans: Path, row: PageRow) -> Path:
    """The scan, if it is still the one that the run saw."""
    path = scan_path(scans, row)
    status = path.stat() if path.is_file() else None
    if status is None:
        raise DeslantError(f"the scan {path} is not there; say where the scans are now with --scans")
    if _sha256(path, status.st_mtime_ns) != row.sha256:
        raise DeslantError(f"the scan {path} has changed since the run; run again first")
    return path


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before what is wrong with it."""
    try:
        yield
    except ImageError as error:
        raise DeslantError(f"{path}: {error}") from error


@lru_cache(maxsize=1)  # the frames of one file come in a row
def _sha256(path: Path, _modified: int) -> str:
    return hashlib.sha256(read_file(path)).hexdigest()
