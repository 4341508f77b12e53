"""Reading lines from ALTO (2 to 4) and PAGE (2013, 2019). Entities and DTDs are not resolved."""

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

import numpy as np
from lxml import etree

from ..errors import LayoutError
from ..imaging import Points
from ..layout import Layout, LayoutLine

Element = etree._Element
_POSITION = re.compile(r"readingOrder\s*\{\s*index:\s*(\d+)")
#: Pixels. No scan is this large, so a coordinate beyond it is damage.
_FURTHEST = 1e7


def read_layout(path: Path, frame: int = 0) -> Layout | None:
    """The lines of one page in reading order; None if the file describes fewer pages."""
    root = _parse(path)
    pages = root.findall(".//{*}Page")
    if frame >= len(pages):
        return None
    page, is_alto = pages[frame], etree.QName(root).localname == "alto"
    try:
        width, height = (
            _number(page.get(name, "0")) for name in (("WIDTH", "HEIGHT") if is_alto else ("imageWidth", "imageHeight"))
        )
        lines = tuple(_alto_lines(root, page) if is_alto else _page_lines(page))
    except ValueError as error:
        raise LayoutError(f"layout {path.name}: {error}") from error
    unit = (root.findtext(".//{*}MeasurementUnit") or "pixel").strip()
    if unit != "pixel" and not (width and height):
        raise LayoutError(f"layout {path.name} measures in {unit} and gives no page size to scale by")
    return Layout(path.name, width, height, lines)


def image_name(path: Path) -> str | None:
    """The name, without folders, of the image that a layout file says it describes."""
    root = _parse(path)
    page = root.find("{*}Page")
    name = root.findtext(".//{*}sourceImageInformation/{*}fileName") if page is None else page.get("imageFilename")
    return PureWindowsPath(name.strip()).name if name else None


def _parse(path: Path) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(path.read_bytes().lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise LayoutError(f"layout {path.name} is not well-formed XML: {error.msg}") from error
    if etree.QName(root).localname not in ("alto", "PcGts"):
        raise LayoutError(f"layout {path.name} is neither ALTO nor PAGE")
    # libxml2 would still expand an internal entity inside an attribute.
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and dtd.entities():  # type: ignore[union-attr]
        raise LayoutError(f"layout {path.name} declares entities, which are not resolved")
    return root


def _alto_lines(root: Element, page: Element) -> Iterator[LayoutLine]:
    order = [name for ref in root.iterfind("{*}ReadingOrder//{*}ElementRef") for name in ref.get("REF", "").split()]
    for block in _ordered(page.findall(".//{*}TextBlock"), "ID", order):
        for line in _ordered(block.findall("{*}TextLine"), "ID", order):
            shape = line.find("{*}Shape/{*}Polygon")
            polygon = _box(line) if shape is None else _points(shape.get("POINTS", ""))
            baseline = line.get("BASELINE", "")
            if len(baseline.split()) == 1 and baseline.count(",") < 3:  # before ALTO 4.2, just a height
                y = _number(baseline)
                baseline = f"{polygon[:, 0].min()} {y} {polygon[:, 0].max()} {y}" if len(polygon) else ""
            words = [word for part in line.iterfind("{*}String") if (word := part.get("CONTENT"))]
            text = " ".join(words) + "".join(hyphen.get("CONTENT", "") for hyphen in line.iterfind("{*}HYP"))
            yield _line(line.get("ID"), block.get("ID"), _points(baseline), polygon, text)


def _page_lines(page: Element) -> Iterator[LayoutLine]:
    def listed(group: Element) -> Iterator[str]:
        for member in sorted(group.iterfind("{*}*"), key=lambda member: int(member.get("index", "0"))):
            yield from filter(None, [member.get("regionRef"), *listed(member)])

    order = [name for group in page.iterfind("{*}ReadingOrder") for name in listed(group)]
    regions = [e for e in page.iterfind(".//{*}*") if e.find("{*}TextLine") is not None]  # table cells too
    for region in _ordered(regions, "id", order):
        for line in _ordered(region.findall("{*}TextLine"), "id", []):
            baseline, polygon = (_page_points(line.find(f"{{*}}{name}")) for name in ("Baseline", "Coords"))
            text = _reading(line) or " ".join(filter(None, map(_reading, line.iterfind("{*}Word"))))
            yield _line(line.get("id"), region.get("id"), baseline, polygon, text)


def _ordered(elements: list[Element], key: str, order: list[str]) -> list[Element]:
    """By the file's list (in which a parent stands for its children), else by the elements' own
    indices if all have one, else as they come."""
    rank = {name: i for i, name in reversed(list(enumerate(order)))}
    own = [e.get("index") or next(iter(_POSITION.findall(e.get("custom", ""))), None) for e in elements]
    siblings = len({e.getparent() for e in elements}) == 1
    indices = [int(index or 0) for index in own] if all(own) and siblings else [0] * len(elements)
    places = [
        next((rank[name] for a in (e, *e.iterancestors()) if (name := a.get(key)) in rank), len(order))
        for e in elements
    ]
    return [elements[i] for i in sorted(range(len(elements)), key=lambda i: (places[i], indices[i]))]


def _reading(element: Element) -> str:
    best = min(element.findall("{*}TextEquiv"), key=lambda e: int(e.get("index", "0")), default=None)
    return "" if best is None else best.findtext("{*}Unicode") or ""


def _line(name: str | None, region: str | None, baseline: Points, polygon: Points, text: str) -> LayoutLine:
    if len(baseline) < 2 and len(polygon) < 3:
        raise ValueError(f"line {name or 'without id'} has neither a baseline nor an outline")
    if len(baseline) >= 2 and baseline[0, 0] - baseline[-1, 0] > abs(baseline[0, 1] - baseline[-1, 1]):
        baseline = baseline[::-1]
    return LayoutLine(name or "", region or "", baseline, polygon, text or None)


def _page_points(element: Element | None) -> Points:
    if element is None:
        return _points("")
    return _points(
        element.get("points") or " ".join(f"{p.get('x')} {p.get('y')}" for p in element.iterfind("{*}Point"))
    )


def _box(line: Element) -> Points:
    x, y, width, height = (_number(line.get(name, "0")) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    return (
        np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
        if width and height
        else _points("")
    )


def _points(text: str) -> Points:
    numbers = [_number(part) for part in re.split(r"[\s,()]+", text) if part]
    if len(numbers) % 2:
        raise ValueError(f"an odd number of coordinates in {text[:40]!r}")
    return np.array(numbers, np.float64).reshape(-1, 2)


def _number(text: str) -> float:
    try:
        if abs(value := float(text)) < _FURTHEST:
            return value
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a coordinate")
