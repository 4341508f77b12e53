"""Changing a layout file's geometry and references in place, so that all else in it stays as it is."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from lxml import etree

from ...imaging import Array, Points
from .document import Document, Part
from .elements import Element, children, name_of, number, points

#: Takes a polyline or, if closed, an outline.
Move = Callable[[Points, bool], Points]
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_MEMBERS = ("RegionRef", "RegionRefIndexed", "ElementRef", "SourceRegionRef", "TargetRegionRef")
#: Elements that make no sense without members.
_HOLDERS = ("ReadingOrder", "Layers", "Layer", "Relations", "Relation")
_REMARKS = ("UserDefined", "Labels")


def rewrite(document: Document, size: tuple[int, int], move: Move, move_of: Callable[[Part], Move]) -> None:
    """Lay the document's file on an image of this size. A line and its words go by `move_of` that line."""
    assert document.source is not None
    write = _write_alto if document.is_alto else _write_page

    def visit(part: Part, move: Move) -> None:
        move = move_of(part) if part.kind == "TextLine" else move
        outline, baseline = (
            np.rint(move(shape, closed) if len(shape) else shape).astype(int)
            for shape, closed in ((part.outline, True), (part.baseline, False))
        )
        if part.source is not None:
            write(part, part.source, outline, baseline)
        for inner in part.parts:
            visit(inner, move)

    for part in (*document.spaces, *document.regions):
        visit(part, move)
    (page,) = document.source.iterfind(".//{*}Page")
    for name, side in zip(
        ("WIDTH", "HEIGHT") if document.is_alto else ("imageWidth", "imageHeight"), size, strict=True
    ):
        page.set(name, str(side))


def move_the_rest(root: Element, move: Callable[[Points], Points], turned_deg: float) -> None:
    """The geometry that is no part's: grids, graphemes, and angles on a page that is turned clockwise."""
    for element in (*root.iterfind(".//{*}GridPoints"), *root.iterfind(".//{*}Grapheme/{*}Coords")):
        with suppress(ValueError):
            element.set("points", _joined(np.rint(move(points(element.get("points", "")))).astype(int), ","))
    for element in root.iter("{*}*") if turned_deg else ():
        for name in ("orientation", "ROTATION"):  # the clockwise turn that would set it right
            with suppress(ValueError):
                element.set(name, f"{180 - (180 - number(element.get(name, '')) + turned_deg) % 360:.2f}")


def _write_page(part: Part, element: Element, outline: Array, baseline: Array) -> None:
    for name, shape in (("Coords", outline), ("Baseline", baseline)):
        for own in children(element, name)[: min(len(shape), 1)]:
            del own[:]  # the points of 2010
            own.set("points", _joined(shape, ","))


def _write_alto(part: Part, element: Element, outline: Array, baseline: Array) -> None:
    if len(baseline):
        element.set("BASELINE", _joined(baseline, " "))
    if not len(outline):
        return
    low, high = outline.min(axis=0), outline.max(axis=0)
    for name, value in zip(_BOX, (*low, *(high - low)), strict=True):
        if name in element.attrib:
            element.set(name, str(value))
    shapes = children(element, "Shape")
    if shapes or part.is_region or part.kind == "TextLine":  # a box that is sheared or turned is a box no more
        namespace = element.tag.removesuffix(name_of(element))
        shape = etree.Element(f"{namespace}Shape")
        etree.SubElement(shape, f"{namespace}Polygon", POINTS=_joined(outline, " "))
        element[:] = [shape, *(child for child in element if child not in shapes)]


def _joined(shape: Array, comma: str) -> str:
    return " ".join(f"{x}{comma}{y}" for x, y in shape.tolist())


def prune(root: Element, key: str) -> None:
    """Remove them, and the groups and relations that they leave empty."""
    known = {element.get(key) for element in root.iter("{*}*")}
    for element in reversed(list(root.iter("{*}*"))):  # children first
        name, is_lost = name_of(element), False
        for reference in {"regionRef", "REF", "IDNEXT"}.intersection(element.keys()):
            if names := [each for each in element.get(reference, "").split() if each in known]:
                element.set(reference, " ".join(names))
            else:
                del element.attrib[reference]
                is_lost = name in _MEMBERS
        if name in _HOLDERS or "rderedGroup" in name:
            members = [child for child in children(element, "*") if name_of(child) not in _REMARKS]
            is_lost = len(members) < (2 if name == "Relation" else 1)
        if is_lost and (parent := element.getparent()) is not None:
            parent.remove(element)
