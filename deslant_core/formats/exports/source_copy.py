"""What the exports that give a source's own document back have in common."""

import hashlib
from pathlib import Path, PurePosixPath

from ...errors import DeslantError
from ..stores.export_names import scan_names
from ..stores.tables import page_rows
from .request import Request, read_file


def source_document(request: Request, name: str, what: str) -> bytes:
    """The run's copy, called `name`. A user's own file must still be the same, or the export would undo edits."""
    if request.document is None or request.document.name != name:
        raise DeslantError(f"{request.out} was not made from {what}, so there is none to link the text into")
    if not request.document.is_file():
        raise DeslantError(f"{request.document} is missing; `deslant run` writes it again")
    data, own = read_file(request.document), source_file(request)
    known = request.document_sha256 or hashlib.sha256(data).hexdigest()
    if own and own.is_file() and hashlib.sha256(read_file(own)).hexdigest() != known:
        raise DeslantError(f"{own} has changed since the run; run again first")
    return data


def skipped_in(request: Request) -> set[str | None]:
    """The source's ids of the pages that a reviewer has left out, as opposed to those that never had an image."""
    return {row.source_id for row in page_rows(request.out) if row.status == "skipped" and row.url}


def source_file(request: Request) -> Path | None:
    """The source's document, if it is no URL."""
    return Path(request.source) if Path(request.source).is_absolute() else None


def name_of_copy(request: Request, name: str) -> str:
    """Never that of the user's own file."""
    own, path = source_file(request), request.target / name
    is_same = own and own.exists() and path.exists() and path.samefile(own)
    return f"{path.stem}-fulltext{path.suffix}" if is_same else name


def stems(request: Request) -> dict[str, str]:
    """By page id."""
    return {page: PurePosixPath(name).stem for page, name in scan_names(page_rows(request.out)).items()}
