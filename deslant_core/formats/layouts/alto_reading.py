"""Reading ALTO 2 to 4."""

from collections.abc import Iterator

import numpy as np

from ...imaging import Points
from ...text import MARKS
from . import custom
from .document import Document, Part
from .elements import Element, children, name_of, number, points, tried, whole
from .vocabulary import MARKUP_TAG, REGION_KINDS

SPACES = ("TopMargin", "LeftMargin", "RightMargin", "BottomMargin", "PrintSpace")
_KINDS = {
    "TextBlock": "TextRegion",
    "ComposedBlock": "TextRegion",
    "Illustration": "ImageRegion",
    "GraphicalElement": "SeparatorRegion",
    "String": "Word",
    **{name: name for name in ("TextLine", "SP", "HYP", "Glyph")},
}
#: A circle or an ellipse becomes an outline of this many points.
_ROUND = 32


def read_alto(root: Element, page: Element) -> Document:
    """One page of the file."""
    for element in page.iter("{*}*"):  # an empty attribute is a missing one
        for name in [name for name, value in element.items() if not value.strip() and name != "CONTENT"]:
            del element.attrib[name]
    tags = root.findall("{*}Tags/{*}*")
    labels = {tag.get("ID"): tag.get("LABEL") for tag in tags if tag.get("TYPE") != "language"}
    spoken = {tag.get("ID"): tag.get("LABEL") for tag in tags if tag.get("TYPE") == "language"}  # kraken's way
    marks = {tag.get("URI"): tag.get("LABEL", "") for tag in tags if tag.get("TYPE") == MARKUP_TAG}
    order = [name for ref in root.iterfind("{*}ReadingOrder//{*}*") for name in ref.get("REF", "").split()]
    rank = {name: at for at, name in reversed(list(enumerate(order)))}

    def in_order(elements: list[Element]) -> tuple[Part, ...]:
        found = [part(element) for element in elements if name_of(element) in _KINDS]
        if rank and all(own.is_region or own.kind == "TextLine" for own in found):
            found.sort(key=lambda own: min(rank.get(inner.id, len(order)) for inner in own.walk()))
        return tuple(found)

    def part(element: Element) -> Part:
        name, stated, mark = name_of(element), element.get("TYPE", ""), marks.get(f"#{element.get('ID')}", "")
        kind = REGION_KINDS.get(stated.lower(), _KINDS.get(name, name))
        outline, fault = tried(lambda: _outline(element))
        baseline, other = tried(lambda: _baseline(element.get("BASELINE", ""), outline))
        parts = () if name in SPACES else in_order(children(element, "*"))
        tagged = element.get("TAGREFS", "").split()
        types = [*map(labels.get, tagged), None if stated.lower() in REGION_KINDS else stated]
        languages = [element.get("LANG"), element.get("language"), *map(spoken.get, tagged)]
        return Part(
            kind,
            element.get("ID", ""),
            outline,
            baseline,
            parts,
            text=_text(parts) if name == "TextLine" else element.get("CONTENT"),
            types=tuple(dict.fromkeys(filter(None, types))),
            markup=custom.markup(mark),
            language=next(filter(None, languages), page.get("LANG") if name == "TextBlock" else None),
            direction=element.get("BASEDIRECTION"),
            cell=tuple(whole(value, 0) for key in custom.CELL for value in custom.values(mark, "cell", key)),
            fault=fault or other,
            source=element,
        )

    spaces = [element for element in children(page, "*") if name_of(element) in SPACES]
    return Document(
        root.findtext(".//{*}sourceImageInformation/{*}fileName") or "",
        number(page.get("WIDTH", "0")),
        number(page.get("HEIGHT", "0")),
        in_order([block for holder in (*spaces, page) for block in children(holder, "*")]),
        tuple(map(part, spaces)),
        tuple(order),
        tuple(_facts(root, page)),
        root,
    )


def _text(parts: tuple[Part, ...]) -> str | None:
    words = " ".join(part.text for part in parts if part.kind == "Word" and part.text)
    hyphen = "".join(part.text or "" for part in parts if part.kind == "HYP")
    return (words if words.endswith(tuple(MARKS)) else words + hyphen) or None  # some write it in both places


def _facts(root: Element, page: Element) -> Iterator[tuple[str, str]]:
    for element in root.iterfind("{*}Description//{*}*"):
        if name_of(element) not in ("MeasurementUnit", "fileName") and (text := (element.text or "").strip()):
            yield name_of(element), text
    for name in ("PRINTED_IMG_NR", "PAGECLASS", "POSITION", "QUALITY", "QUALITY_DETAIL"):
        yield from [(name, value)] if (value := page.get(name)) else []


def _outline(element: Element) -> Points:
    shape = element.find("{*}Shape/{*}*")
    if shape is not None and name_of(shape) != "Polygon":
        return _ellipse(shape)
    if shape is not None and len(drawn := points(shape.get("POINTS", ""))) > 2:
        return drawn
    x, y, width, height = (number(element.get(name, "0")) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    if not (width and height) and not (name_of(element) in ("SP", "HYP") and element.get("HPOS")):
        return points("")
    return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])


def _ellipse(shape: Element) -> Points:
    x, y, radius, across, down, degrees = (
        number(shape.get(name, "0")) for name in ("HPOS", "VPOS", "RADIUS", "HLENGTH", "VLENGTH", "ROTATION")
    )
    turn = np.linspace(0, 2 * np.pi, _ROUND, endpoint=False)
    ring = (radius or across / 2) * np.cos(turn) + 1j * (radius or down / 2) * np.sin(turn)
    ring *= np.exp(-1j * np.radians(degrees))
    return np.c_[ring.real + x, ring.imag + y]


def _baseline(text: str, outline: Points) -> Points:
    if len(text.split()) != 1 or "," in text:
        return points(text)
    y = number(text)  # before ALTO 4.2, just a height
    return np.array([[outline[:, 0].min(), y], [outline[:, 0].max(), y]]) if len(outline) else outline
