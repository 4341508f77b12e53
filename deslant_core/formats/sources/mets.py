"""Reading METS: the physical pages, and their files by group. Entities and DTDs are not resolved."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TypeAlias

from lxml import etree

from ...errors import SourceError
from ..scans import EXTENSIONS
from .labels import as_label, distinct
from .sections import Section

Element: TypeAlias = etree._Element

_XLINK = "{http://www.w3.org/1999/xlink}"
NAMESPACE, HREF = "{http://www.loc.gov/METS/}", f"{_XLINK}href"
#: The DFG Viewer's media type for a reference to a IIIF image service.
_SERVICE = "application/vnd.kitodo.iiif"
#: Names of groups, from masters down. The first pattern that fits counts; a name that fits none has `_UNKNOWN`.
_RANKS = {
    r".*(THUMB|TEASER|PREVIEW).*|MIN": 7,
    r".*(MASTER|ORIG|ARCHIV|PRESERV).*": 0,
    r"PRESENTATION|LOCAL|OCR-D-IMG|TIFF?": 1,
    r"MAX.*|IIIF": 2,
    r"DEFAULT": 4,
    r"DOWNLOAD": 5,
    r"OCR-D-.*": 6,  # binarised, cropped or cut into lines
}
_UNKNOWN, _PDF, _TOO_SMALL = 3, 5, 7


@dataclass(frozen=True)
class File:
    """`references` are other ways to the same file. `facts` are those that change with its content."""

    references: tuple[str, ...]
    media_type: str
    facts: tuple[str | None, ...]

    @property
    def is_service(self) -> bool:
        """Whether it names a IIIF image service."""
        return self.media_type == _SERVICE

    @property
    def is_image(self) -> bool:
        """By its media type, or by its name where that says nothing."""
        if self.media_type in ("", "application/octet-stream"):
            return self._suffix in EXTENSIONS
        return self.media_type.startswith("image/") or self.is_service or self.media_type == "application/pdf"

    @property
    def is_layout(self) -> bool:
        """Whether it may be ALTO or PAGE."""
        return self.media_type.endswith("xml") or self._suffix == ".xml"

    @property
    def _suffix(self) -> str:
        return PurePosixPath(self.references[0]).suffix.lower()


@dataclass(frozen=True)
class Page:
    """`key` is the id of its `div`, made unique."""

    key: str
    label: str | None
    files: dict[str, list[File]]
    element: Element

    def image(self, group: str) -> File | None:
        """Its first in that group."""
        return next((file for file in self.files.get(group, ()) if file.is_image), None)

    def layout(self, group: str) -> File | None:
        """Its first in that group."""
        return next((file for file in self.files.get(group, ()) if file.is_layout), None)


@dataclass(frozen=True)
class Mets:
    """`parts` are the METS files that it points to, as an anchor does to its volumes."""

    root: Element
    label: str | None
    pages: tuple[Page, ...]
    parts: tuple[str, ...]

    def image_groups(self) -> list[str]:
        """Those that give a page an image, the best first. A PDF for each page is a last resort."""
        found = {
            group: file.media_type == "application/pdf"
            for page in self.pages
            for group in page.files
            if (file := page.image(group))
        }
        return sorted(found, key=lambda group: (max(_rank(group), _PDF * found[group]), found[group]))

    def layout_groups(self) -> list[str]:
        """Those that give a page an XML file."""
        return list(dict.fromkeys(group for page in self.pages for group in page.files if page.layout(group)))

    def sections(self) -> tuple[Section, ...]:
        """The logical structure, with the pages that it is linked to."""
        linked = defaultdict[str | None, list[str]](list)
        for link in self.root.iter(f"{NAMESPACE}smLink"):
            linked[link.get(f"{_XLINK}from")].append(link.get(f"{_XLINK}to", ""))

        def below(parent: Element) -> tuple[Section, ...]:
            return tuple(
                Section(as_label(div.get("LABEL") or div.get("TYPE")) or "", tuple(linked[div.get("ID")]), below(div))
                for div in parent.iterfind(f"{NAMESPACE}div")
            )

        maps = self.root.iterfind(f"{NAMESPACE}structMap")
        return next((below(own) for own in maps if own.get("TYPE", "").upper() == "LOGICAL"), ())

    def language(self) -> str | None:
        """The code of the first that its description names."""
        return self.root.findtext(".//{*}mods/{*}language/{*}languageTerm[@type='code']")


def is_too_small(group: str) -> bool:
    """Whether the name is that of a group of thumbnails."""
    return _rank(group) == _TOO_SMALL


def read_mets(data: bytes) -> Mets:
    """A file, or the one record of an OAI-PMH response."""
    root = _mets_in(_parse(data))
    files = {
        file.get("ID"): (_group_of(file), File(references, _media_type(file), _facts(file)))
        for file in root.iterfind(f"{NAMESPACE}fileSec//{NAMESPACE}file")
        if (references := _references(file, "FLocat"))
    }
    divs, pages = _page_divs(root), []
    for div, key in zip(divs, distinct(div.get("ID") for div in divs), strict=True):
        own: dict[str, list[File]] = {}
        for pointer in (inner for fptr in div.iterfind(f"{NAMESPACE}fptr") for inner in fptr.iter(f"{NAMESPACE}*")):
            if pointer.get("FILEID") and pointer.get("FILEID") in files:
                group, file = files[pointer.get("FILEID")]
                own.setdefault(group, []).append(file)
        labels = [label for name in ("ORDERLABEL", "LABEL") if (label := as_label(div.get(name)))]
        pages.append(Page(key, max(labels, key=lambda label: label != "-", default=None), own, div))
    return Mets(root, _title(root), tuple(pages), _references(root, "mptr"))


def _parse(data: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True, strip_cdata=False)
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise SourceError(f"it is not well-formed XML: {error.msg}") from error
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and dtd.entities():  # type: ignore[union-attr]
        raise SourceError("it declares entities, which are not resolved")
    return root


def _mets_in(root: Element) -> Element:
    name = etree.QName(root).localname
    found = [root] if root.tag == f"{NAMESPACE}mets" else root.findall(f".//{NAMESPACE}mets")
    if len(found) > 1:
        raise SourceError(f"it holds {len(found)} METS records; ask for one, with verb=GetRecord")
    if found:
        return found[0]
    if name != "OAI-PMH":
        raise SourceError(f"it is XML, but no METS 1: its root is <{name}>")
    if (fault := root.find("{*}error")) is not None:
        raise SourceError(f"the OAI-PMH server says {as_label(' '.join([fault.get('code', ''), fault.text or '']))}")
    if root.find(".//{*}header[@status='deleted']") is not None:
        raise SourceError("the OAI-PMH server says that the record is deleted")
    raise SourceError("this OAI-PMH response holds no METS; ask with verb=GetRecord and metadataPrefix=mets")


def _page_divs(root: Element) -> list[Element]:
    """Those of the physical map, or else of the first that points to files."""
    maps = [own for own in root.iterfind(f"{NAMESPACE}structMap") if own.find(f".//{NAMESPACE}fptr") is not None]
    chosen = min(maps, key=lambda own: own.get("TYPE", "").upper() != "PHYSICAL", default=None)
    return [] if chosen is None else list(_pages_below(chosen))


def _pages_below(parent: Element) -> Iterator[Element]:
    """By `ORDER` where all have one, and else as they stand."""
    divs = parent.findall(f"{NAMESPACE}div")
    if all(re.fullmatch(r"\s*[-+]?\d{1,18}\s*", div.get("ORDER", "")) for div in divs):
        divs.sort(key=lambda div: int(div.get("ORDER", "")))
    for div in divs:
        is_page, inner = div.get("TYPE", "").lower() == "page", list(_pages_below(div))
        has_files = div.find(f"{NAMESPACE}fptr") is not None
        yield from [div] if (is_page and has_files) or (not inner and (is_page or has_files)) else inner


def _group_of(file: Element) -> str:
    groups = list(file.iterancestors(f"{NAMESPACE}fileGrp"))
    names = [*(own.get("USE") for own in (*groups, file)), *(own.get("ID") for own in groups)]
    return next(filter(None, map(as_label, names)), "")


def _references(element: Element, name: str) -> tuple[str, ...]:
    return tuple(filter(None, (own.get(HREF, "").strip() for own in element.iter(f"{NAMESPACE}{name}"))))


def _media_type(file: Element) -> str:
    return file.get("MIMETYPE", "").strip().lower()


def _facts(file: Element) -> tuple[str | None, ...]:
    return tuple(map(file.get, ("CHECKSUM", "SIZE", "CREATED")))


def _rank(group: str) -> int:
    return next((rank for pattern, rank in _RANKS.items() if re.fullmatch(pattern, group.upper())), _UNKNOWN)


def _title(root: Element) -> str | None:
    """That of the work itself: a volume's file names its series first."""
    divs = root.iterfind(f"{NAMESPACE}structMap[@TYPE='LOGICAL']//{NAMESPACE}div")
    work = next((div for div in divs if div.find(f"{NAMESPACE}mptr") is None and div.get("DMDID")), root)
    return as_label(work.get("LABEL") or root.findtext(".//{*}mods/{*}titleInfo/{*}title") or root.get("LABEL"))
