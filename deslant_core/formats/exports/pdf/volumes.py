"""A collection as one PDF, or as one for each volume."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ....errors import DeslantError
from ....phrases import some_of
from ...identity import caseless, unique
from ...scans import pdfs_kept_open
from ...stores.export_names import file_name
from ...stores.rows import PageRow
from ...stores.scan_files import naming, unchanged_scan
from ...stores.tables import page_rows
from ...transcriptions import placed_lines
from ..destination import folder, single_file
from ..request import Request
from .book import Book
from .navigation import Navigator


def export_pdf(request: Request) -> int:
    """Returns the number of pages."""
    if (scans := request.scan_folder) is None:
        raise DeslantError("a PDF shows the scans; say where they are with --scans")
    rows = list(page_rows(request.out))
    wanted = [(at, row) for at, row in enumerate(rows) if request.wants(row)]
    if not wanted:
        raise DeslantError(f"{request.out} has no page to put in a PDF")
    with pdfs_kept_open():
        navigator = Navigator(request, scans, rows)
        if not request.volumes:
            with single_file(request) as temporary:
                return _write(request, scans, temporary, request.target.name, request.title, wanted, navigator)
        with folder(request) as place:
            volumes = _volumes(request.title, wanted, navigator).items()
            return sum(_write(request, scans, place(name), name, *volume, navigator) for name, volume in volumes)


def _volumes(
    title: str, pages: Sequence[tuple[int, PageRow]], navigator: Navigator
) -> dict[str, tuple[str, list[tuple[int, PageRow]]]]:
    """By their files' names. A volume is a file of several pages, or the other scans of a folder."""
    groups = defaultdict[tuple[str, ...], list[tuple[int, PageRow]]](list)
    for at, row in pages:
        groups[navigator.volume_of(row)].append((at, row))
    taken = set[str]()
    return {
        unique(file_name("_".join(parts) or title), taken, caseless) + ".pdf": (" / ".join(parts) or title, own)
        for parts, own in groups.items()
    }


def _write(
    request: Request,
    scans: Path,
    path: Path,
    name: str,
    title: str,
    pages: Sequence[tuple[int, PageRow]],
    navigator: Navigator,
) -> int:
    rows, written = {row.page_id: row for _, row in pages}, list[PageRow]()
    with path.open("wb") as file, closing(Book(file, access=request.access)) as book:
        for page in request.pages_at([at for at, _ in pages]):
            row, lines = page.row, page.lines()
            placed = placed_lines(request.out, row, lines, request.text_of(row, lines).shown)
            with naming(scan := unchanged_scan(scans, row)):
                written += [rows[row.page_id]] * book.add(request, row, scan, placed)
        book.finish(title, navigator.of(written))
    if book.doubts:
        doubts = some_of(book.doubts, 3, "; ")
        request.remarks.append(f"{name} does not claim to be PDF/A, since {doubts}. An --access copy is always PDF/A.")
    return len(written)
