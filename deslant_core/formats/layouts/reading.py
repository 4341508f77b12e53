"""Reading a layout file of either format. Entities and DTDs are not resolved."""

from dataclasses import replace
from itertools import count
from pathlib import Path, PureWindowsPath

import numpy as np
from lxml import etree

from ...errors import LayoutError
from ...layout import Layout, LayoutLine, LayoutRegion, left_out
from ...zones import TABLE
from ..identity import unique
from .alto_reading import read_alto
from .document import Document, Part
from .elements import Element, name_of
from .files import layout_bytes
from .names import mend_ids
from .page_reading import read_page
from .vocabulary import zone_of

_ROOTS = ("alto", "PcGts")


def read_layout(path: Path, frame: int = 0) -> Layout | None:
    """One page's lines in reading order, and all else that it says; None if the file describes fewer pages."""
    return layout_of(layout_bytes(path), path.name, frame)


def layout_of(data: bytes, name: str, frame: int = 0) -> Layout | None:
    """The same from a file's content."""
    document = read_document(data, name, frame)
    if document is None or document.source is None:
        return None
    regions = document.in_order()
    lines = [(line, region) for region in regions for line in region.lines]
    roles = _roles(document)
    usable = [_line(line, region, *roles[region.id]) for line, region in lines if _has_shape(line)]
    lost = {line.id: line.fault or "too few points" for line, _ in lines if not _has_shape(line)}
    if lines and not usable and all(line.fault for line, _ in lines):
        raise LayoutError(f"layout {name}: {lines[0][0].fault}")
    return Layout(
        name,
        document.width,
        document.height,
        tuple(usable),
        tuple(LayoutRegion(region.id, region.outline, *roles[region.id]) for region in regions if region.takes_lines),
        left_out(lost),
        etree.tostring(document.source, encoding="UTF-8", xml_declaration=True),
    )


def read_document(data: bytes, name: str, frame: int = 0) -> Document | None:
    """Every part of it has an id that XML allows."""
    root = _parse(data, name)
    pages, alto = root.findall(".//{*}Page"), name_of(root) == "alto"
    if frame >= len(pages):
        return None
    for other in pages[:frame] + pages[frame + 1 :]:
        other.getparent().remove(other)  # type: ignore[union-attr]
    used = mend_ids(root, "ID" if alto else "id")
    try:
        document = (read_alto if alto else read_page)(root, pages[frame])
    except ValueError as error:
        raise LayoutError(f"layout {name}: {error}") from error
    unit = (root.findtext(".//{*}MeasurementUnit") or "pixel").strip()
    if unit != "pixel" and not (document.width and document.height):
        raise LayoutError(f"layout {name} measures in {unit} and gives no page size to scale by")
    return _all_named(document, used)


def image_name(path: Path) -> str | None:
    """The name, without folders, of the image that a layout file says it describes."""
    root = _parse(layout_bytes(path), path.name)
    page = root.find("{*}Page")
    name = root.findtext(".//{*}sourceImageInformation/{*}fileName") if page is None else page.get("imageFilename")
    return PureWindowsPath(name.strip()).name if name else None


def is_alto(path: Path) -> bool:
    """Whether a layout file is ALTO, and not PAGE."""
    return name_of(_parse(layout_bytes(path), path.name)) == "alto"


def is_layout(path: Path) -> bool:
    """Whether an XML file is ALTO or PAGE."""
    return name_of(_root(layout_bytes(path), path.name)) in _ROOTS


def _root(data: bytes, name: str) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise LayoutError(f"layout {name} is not well-formed XML: {error.msg}") from error


def _parse(data: bytes, name: str) -> Element:
    root = _root(data, name)
    if name_of(root) not in _ROOTS:
        raise LayoutError(f"layout {name} is neither ALTO nor PAGE")
    # libxml2 would still expand an internal entity inside an attribute.
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and dtd.entities():  # type: ignore[attr-defined]
        raise LayoutError(f"layout {name} declares entities, which are not resolved")
    etree.strip_elements(root, etree.Entity, with_tail=False)
    return root


def _all_named(document: Document, used: set[str]) -> Document:
    lines, regions = count(1), count(1)

    def named(part: Part, otherwise: str) -> Part:
        if part.kind == "TextLine" or part.is_region:
            otherwise = f"r{next(regions)}" if part.is_region else f"l{next(lines):03}"
        name = part.id or unique(otherwise, used)
        return replace(part, id=name, parts=tuple(named(p, f"{name}_w{n}") for n, p in enumerate(part.parts, 1)))

    return replace(document, regions=tuple(named(region, "") for region in document.regions))


def _has_shape(line: Part) -> bool:
    return len(np.unique(line.baseline, axis=0)) >= 2 or len(np.unique(line.outline, axis=0)) >= 3


def _roles(document: Document) -> dict[str, tuple[str | None, tuple[int, int] | None]]:
    """Each region's zone, or else its parent's; and its cell. The rows of a table follow those of the one before."""
    roles: dict[str, tuple[str | None, tuple[int, int] | None]] = {}
    rows = 0
    for region in (part for part in document.walk() if part.is_region):
        zone, cell = roles.get(region.id, (None, None))
        zone = TABLE if region.kind == "TableRegion" else zone_of(region.types) or zone
        roles[region.id] = zone, cell
        roles |= {own.id: (zone, (rows + own.cell[0], own.cell[1]) if own.cell else cell) for own in region.regions}
        rows += max((own.cell[0] + 1 for own in region.regions if own.cell), default=0)
    return roles


def _line(line: Part, region: Part, zone: str | None, cell: tuple[int, int] | None) -> LayoutLine:
    baseline = line.baseline
    leftwards = len(baseline) >= 2 and baseline[0, 0] - baseline[-1, 0] > abs(baseline[0, 1] - baseline[-1, 1])
    baseline = baseline[::-1] if leftwards else baseline
    return LayoutLine(line.id, region.id, baseline, line.outline, line.text, leftwards, zone, cell)
