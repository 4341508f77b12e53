"""Page images, each with the PAGE or ALTO file that describes it."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from ...errors import DeslantError, ImageError
from .. import images
from ..document import Document, describe
from ..scans import is_plain, kind_of, read_frame
from ..stored import StoredPage
from .destination import folder_or_zip
from .request import Request, read_file


def export_pages(to_xml: Callable[[Document], bytes], request: Request) -> int:
    """Returns the number of pages."""
    count, scans = 0, request.scans
    with folder_or_zip(request.target) as put:
        for page in request.pages():
            row = page.row
            suffix, data = _original(scans, page) if scans else (".png", read_file(request.out / str(row.image)))
            document = describe(row, page.lines(), page.words(), row.page_id + suffix, original=scans is not None)
            put(document.image_name, data)
            put(f"{row.page_id}.xml", to_xml(document))
            count += 1
    return count


def _original(scans: Path, page: StoredPage) -> tuple[str, bytes]:
    """The file itself where every reader sees it alike; else its page as a grey PNG."""
    raw = re.sub(rb"\\x([89a-f][0-9a-f])", lambda found: bytes.fromhex(found[1].decode()), page.row.source.encode())
    path = scans / page.row.source if (scans / page.row.source).exists() else scans / os.fsdecode(raw)
    status = path.stat() if path.is_file() else None
    if status is None:
        raise DeslantError(f"the scan {path} is not there; say where the scans are now with --scans")
    if _sha256(path, status.st_mtime_ns) != page.row.sha256:
        raise DeslantError(f"the scan {path} has changed since the run; run again first")
    try:
        if kind_of(path) != "tiff" and is_plain(path):
            return ".jpg" if kind_of(path) == "jpeg" else ".png", read_file(path)
        return ".png", images.png(read_frame(path, page.row.frame))
    except ImageError as error:
        raise DeslantError(f"{path}: {error}") from error


@lru_cache(maxsize=1)  # the frames of one file come in a row
def _sha256(path: Path, _modified: int) -> str:
    return hashlib.sha256(read_file(path)).hexdigest()
