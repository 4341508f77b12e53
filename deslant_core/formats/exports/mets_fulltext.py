"""A copy of the METS file with a FULLTEXT group of our ALTO."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from urllib.parse import quote, unquote

from lxml import etree

from ...errors import DeslantError
from ..identity import unique
from ..layouts import to_alto
from ..scans import EXTENSIONS
from ..sources.mets import HREF, NAMESPACE, Element, Mets, Page, read_mets
from .destination import folder_or_zip
from .fulltext import with_word_boxes
from .request import Request, read_file
from .source_copy import name_of_copy, skipped_in, source_document, source_file, stems

_GROUP = "FULLTEXT"
#: How the ids of the added files begin. An earlier export is known by it.
_OURS = "FULLTEXT_deslant"


def export_mets(request: Request) -> int:
    """Files that it links by a relative path come along, to make a whole workspace. Returns the number of pages."""
    book = read_mets(source_document(request, "mets.xml", "a METS file"))
    _drop_earlier_export(book.root)
    _drop_skipped(request, book)
    name, names, linked = name_of_copy(request, "mets.xml"), stems(request), _linked_files(request, book)
    folder = _free_folder(book)
    used = {own.get("ID", "") for own in book.root.iter(etree.Element)}
    group, pages, done = (
        _new_group(request, book.root),
        {page.key: (n, page.element) for n, page in enumerate(book.pages, 1)},
        0,
    )
    with folder_or_zip(request) as put:
        for page in request.pages():
            if page.row.source_id not in pages:
                raise DeslantError(f"{request.document} has no page for {page.row.source}; run again first")
            path, (number, div), done = f"{folder}/{names[page.row.page_id]}.xml", pages[page.row.source_id], done + 1
            document = with_word_boxes(request, page, request.text_of(page.row, page.lines()).shown)
            put(path, to_alto(replace(document, number=number)))
            _add_file(request, group, div, unique(f"{_OURS}_{number:04}", used), path)
        _copy(request, linked, put)
        put(name, _serialised(book.root))
    if name != "mets.xml":
        request.remarks.append(f"The copy is {request.target / name}")
    return done


def _drop_earlier_export(root: Element) -> None:
    """The user may have put that in the source's place."""
    for element in [*root.iter(f"{NAMESPACE}file", f"{NAMESPACE}fptr")]:
        if (element.get("FILEID") or element.get("ID", "")).startswith(_OURS):
            parent = _remove(element)
            if parent.tag == f"{NAMESPACE}fileGrp" and not len(parent):
                _remove(parent)


def _drop_skipped(request: Request, book: Mets) -> None:
    """The files of the pages that were left out, in every group, and those that show the whole book."""
    skipped = skipped_in(request)
    if not skipped:
        return

    def files_of(pages: Iterable[Page]) -> set[str | None]:
        return {own.get("FILEID") for page in pages for own in page.element.iter(etree.Element)} - {None}

    hidden, shown = (files_of(page for page in book.pages if (page.key in skipped) == out) for out in (True, False))
    for file in list(book.root.iter(f"{NAMESPACE}file")):
        names = (Path(own.get(HREF, "")).suffix.lower() for own in file.iter(f"{NAMESPACE}FLocat"))
        if file.get("ID") not in shown and not EXTENSIONS.isdisjoint(names):
            hidden.add(file.get("ID"))
    for element in [*book.root.iter(f"{NAMESPACE}file", f"{NAMESPACE}fptr")]:
        named = {own.get("FILEID") for own in element.iter(etree.Element)} | {element.get("ID")}
        if named & hidden:
            _remove(element)


def _new_group(request: Request, root: Element) -> Element:
    """Viewers take the one group of this name, so another's text steps aside."""
    groups = list(root.iter(f"{NAMESPACE}fileGrp"))
    taken = {own.get("USE", "") for own in groups}
    for earlier in (own for own in groups if own.get("USE") == _GROUP):
        earlier.set("USE", unique(f"{_GROUP}-EARLIER", taken))
        request.remarks.append(f"The earlier group {_GROUP} is kept as {earlier.get('USE')}")
    (section,) = root.findall(f"{NAMESPACE}fileSec")[:1]
    return _inserted(section, len(section), "fileGrp", {"USE": _GROUP})


def _add_file(request: Request, group: Element, div: Element, file_id: str, path: str) -> None:
    """OCR-D takes a path only as a FILE, and the DFG Viewer only a URL."""
    file = _inserted(group, len(group), "file", {"ID": file_id, "MIMETYPE": "text/xml"})
    if request.base_url:
        _inserted(file, 0, "FLocat", {"LOCTYPE": "URL", HREF: f"{request.base_url.rstrip('/')}/{quote(path)}"})
    else:
        _inserted(file, 0, "FLocat", {"LOCTYPE": "OTHER", "OTHERLOCTYPE": "FILE", HREF: path})
    _inserted(div, max(map(div.index, div.findall(f"{NAMESPACE}fptr")), default=-1) + 1, "fptr", {"FILEID": file_id})


def _inserted(parent: Element, at: int, name: str, attributes: dict[str, str]) -> Element:
    """A new element, indented as its neighbours are."""
    element = etree.SubElement(parent, f"{NAMESPACE}{name}", attributes)
    parent.insert(at, element)
    if at:
        element.tail, parent[at - 1].tail = parent[at - 1].tail, parent.text
    else:
        before, above = parent.getprevious(), parent.getparent()
        indent = (before.tail if before is not None else above.text if above is not None else "") or ""
        element.tail, parent.text = indent, indent and f"{indent}  "
    return element


def _remove(element: Element) -> Element:
    """Returns its parent."""
    parent, before = element.getparent(), element.getprevious()
    assert parent is not None
    if before is not None:
        before.tail = element.tail
    parent.remove(element)
    return parent


def _references(book: Mets) -> Iterator[str]:
    for own in book.root.iter(f"{NAMESPACE}FLocat", f"{NAMESPACE}mdRef"):
        yield own.get(HREF, "").strip().replace("\\", "/").removeprefix("file://")


def _free_folder(book: Mets) -> str:
    """One in which none of the linked files lies."""
    taken = {os.path.normpath(own).partition(os.sep)[0].lower() for own in _references(book)}
    return next(name for n in count(1) if (name := _GROUP + f"-{n}" * (n > 1)).lower() not in taken)


def _linked_files(request: Request, book: Mets) -> dict[str, Path]:
    """Those that lie below the METS file's folder, unless the export goes there itself."""
    own, found = source_file(request), {}
    if own is None or own.parent == request.target.resolve():
        return {}
    for reference in _references(book):
        for name in map(os.path.normpath, (reference, unquote(reference))):
            if not os.path.isabs(name) and not name.startswith(os.pardir) and os.path.isfile(own.parent / name):
                found[Path(name).as_posix()] = own.parent / name
    return found


def _copy(request: Request, linked: dict[str, Path], put: Callable[[str, bytes], None]) -> None:
    for name, path in linked.items():
        if not ((there := request.target / name).exists() and there.samefile(path)):
            put(name, read_file(path))


def _serialised(root: Element) -> bytes:
    """Without the OAI-PMH response around it."""
    if root.getparent() is None:
        return etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True) + b"\n"
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, with_tail=False) + b"\n"
