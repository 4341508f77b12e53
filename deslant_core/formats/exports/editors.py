"""What eScriptorium, Transkribus and kraken import as it is."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from ...errors import DeslantError, SettingsError
from .. import images
from ..layouts import Document, Part, to_alto, to_page_xml
from ..scans import is_plain, kind_of, read_frame
from ..stores.export_names import KINDS, scan_names
from ..stores.rows import PageRow
from ..stores.scan_files import naming, unchanged_scan
from ..stores.tables import page_rows
from .destination import folder_or_zip
from .request import Request, read_file
from .xml_pages import document_of, export_pages, remember_geometry


def export_escriptorium(request: Request) -> int:
    """ALTO beside the images. From PAGE, eScriptorium would take no line of a table or of a nested region."""
    return _export(request, "", lambda document: to_alto(_for_escriptorium(document)))


def export_transkribus(request: Request) -> int:
    """PAGE 2013 in `page/`, with Transkribus's own table cells."""
    return _export(request, "page/", partial(to_page_xml, transkribus=True))


def export_kraken(request: Request) -> int:
    """ALTO beside the images. kraken finds lines only in the blocks that lie directly in the print space."""
    return export_pages(lambda document: to_alto(_flat(document)), request)


def _export(request: Request, folder: str, to_xml: Callable[[Document], bytes]) -> int:
    names, count = scan_names(page_rows(request.out)), 0
    layouts = {name: f"{folder}{PurePosixPath(name).stem}.xml" for name in names.values()}
    if request.target.resolve() in {path.parent for path in request.inputs if path.suffix.lower() in KINDS}:
        raise SettingsError(f"--to {request.target} would write over the scans; name another folder")
    remember_geometry(request)
    with folder_or_zip(request) as put:
        for page in request.pages():
            name = names[page.row.page_id]
            image, xml = _image(request, page.row, name), to_xml(document_of(request, page, name))
            put(name, image)  # eScriptorium reads a ZIP in order, and skips XML whose image it has not yet seen
            put(layouts[name], xml)
            count += 1
    return count


def _image(request: Request, row: PageRow, name: str) -> bytes:
    """In the format that its name promises."""
    kind = KINDS[PurePosixPath(name).suffix.lower()]
    if request.scans is not None:
        path = unchanged_scan(request.scans, row)
    elif not (path := request.out / str(row.image)).is_file():
        raise DeslantError(f"{path} is missing; `deslant run` writes it again")
    with naming(path):
        if kind_of(path) == kind and is_plain(path):
            return read_file(path)
        return images.encoded(read_frame(path, row.frame if request.scans else 0), kind)


def _for_escriptorium(document: Document) -> Document:
    """It reads only text blocks, only those in the print space, and no hyphens."""

    def readable(part: Part) -> Part:
        if part.kind == "TextLine":
            return _with_hyphen_in_text(part)
        if part.parts or part.is_text_block:
            return replace(part, parts=tuple(map(readable, part.parts)))
        return replace(part, kind="TextRegion", types=part.types or (part.kind,), source=None)

    return _in_print_space(document, map(readable, document.regions))


def _flat(document: Document) -> Document:
    """Every region by itself, in reading order: a table stays as an empty block before its cells."""
    regions = (replace(own, parts=tuple(map(_with_hyphen_in_text, own.lines))) for own in document.in_order())
    return _in_print_space(document, regions)


def _in_print_space(document: Document, regions: Iterable[Part]) -> Document:
    spaces = tuple(space for space in document.spaces if space.kind == "PrintSpace")
    return replace(document, regions=tuple(regions), spaces=spaces)


def _with_hyphen_in_text(line: Part) -> Part:
    parts = [part for part in line.parts if part.kind != "HYP" and (part.kind != "Word" or part.text or not line.text)]
    hyphen = "".join(part.text or "" for part in line.parts if part.kind == "HYP")
    last = max((at for at, part in enumerate(parts) if part.kind == "Word"), default=None)
    if last is not None:
        parts[last] = replace(parts[last], text=(parts[last].text or "") + hyphen)
    return replace(line, parts=tuple(parts))
