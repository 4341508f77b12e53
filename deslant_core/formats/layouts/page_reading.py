"""Reading PAGE 2010 to 2019, with the table cells that Transkribus adds to it."""

from collections.abc import Iterator

from ...imaging import Points
from . import custom
from .document import Document, Part
from .elements import Element, attributes, children, name_of, number, points, tried, whole
from .vocabulary import DIRECTIONS, LANGUAGE_CODES

_SHORT_DIRECTIONS = {long: short for short, long in DIRECTIONS.items()}
_ROLE = ("rowIndex", "columnIndex", "rowSpan", "colSpan")


def read_page(root: Element, page: Element) -> Document:
    """One page of the file."""
    order = [name for group in children(page, "ReadingOrder") for name in _listed(group)]
    rank = {name: at for at, name in reversed(list(enumerate(order)))}

    def within(holder: Element) -> tuple[Part, ...]:
        """By the file's list, else by their own indices if all have one, else as they come."""
        found = [part(element) for element in children(holder, "*") if _is_part(element)]
        own = [_index(each.source) for each in found if each.kind not in ("Word", "Glyph")]
        indices = own if own and min(own) >= 0 and len(own) == len(found) else [0] * len(found)
        places = [min(rank.get(p.id, len(order)) for p in each.walk()) if each.is_region else -1 for each in found]
        return tuple(found[at] for at in sorted(range(len(found)), key=lambda at: (places[at], indices[at])))

    def part(element: Element) -> Part:
        name, note, parts = name_of(element), element.get("custom", ""), within(element)
        kind = "TextRegion" if name == "TableCell" else name
        (outline, fault), (baseline, other) = (_points(element, shape) for shape in ("Coords", "Baseline"))
        inherited = attributes(page if kind == "TextRegion" else None) | attributes(element)
        language = LANGUAGE_CODES.get(inherited.get("primaryLanguage") or inherited.get("language", ""))
        words = " ".join(word.text for word in parts if word.text) if kind == "TextLine" else ""
        return Part(
            kind,
            element.get("id", ""),
            outline,
            baseline,
            parts,
            text=_text(element) or words or None,
            types=_types(element.get("type"), note),
            markup=custom.markup(note),
            language=next(iter(custom.values(note, "language", "code")), language),
            direction=_SHORT_DIRECTIONS.get(inherited.get("readingDirection", "")),
            cell=_cell(element),
            fault=fault or other,
            source=element,
        )

    return Document(
        page.get("imageFilename", ""),
        number(page.get("imageWidth", "0")),
        number(page.get("imageHeight", "0")),
        tuple(region for region in within(page) if region.is_region),
        tuple(map(part, children(page, "Border", "PrintSpace"))),
        tuple(order),
        tuple(_facts(root, page)),
        root,
    )


def _is_part(element: Element) -> bool:
    """Whether it is a region, a line, a word or a glyph."""
    return name_of(element).endswith("Region") or name_of(element) in ("TableCell", "TextLine", "Word", "Glyph")


def best_reading(element: Element) -> Element | None:
    """The `TextEquiv` with the lowest index."""
    return min(children(element, "TextEquiv"), key=lambda reading: whole(reading.get("index"), 0), default=None)


def _text(element: Element) -> str | None:
    best = best_reading(element)
    return None if best is None else best.findtext("{*}Unicode") or best.findtext("{*}PlainText")


def _listed(group: Element) -> Iterator[str]:
    for member in sorted(children(group, "*"), key=lambda member: whole(member.get("index"), 0)):
        yield from filter(None, [member.get("regionRef"), *_listed(member)])


def _index(element: Element | None) -> int:
    stated = attributes(element)
    noted = custom.values(stated.get("custom", ""), "readingOrder", "index")
    return whole(stated.get("index") or next(iter(noted), None), -1)


def _types(stated: str | None, note: str) -> tuple[str, ...]:
    """Editors write `other` where their own type is none of PAGE's."""
    structure = custom.values(note, "structure", "type")
    found = [None if stated == "other" and structure else stated, *structure, *custom.values(note, "tag", "label")]
    return tuple(dict.fromkeys(filter(None, found)))


def _cell(element: Element) -> tuple[int, ...]:
    role = element.find("{*}Roles/{*}TableCellRole")
    if role is not None:
        stated = [role.get(key) for key in _ROLE]
    elif name_of(element) == "TableCell":
        stated = [element.get(key) for key in custom.CELL]
    else:
        stated = [value for key in custom.CELL for value in custom.values(element.get("custom", ""), "cell", key)]
    return tuple(map(whole, stated, (0, 0, 1, 1))) if len(stated) == len(_ROLE) else ()


def _points(element: Element, name: str) -> tuple[Points, str | None]:
    text = " ".join(
        shape.get("points") or " ".join(f"{point.get('x')} {point.get('y')}" for point in children(shape, "Point"))
        for shape in children(element, name)[:1]
    )
    return tried(lambda: points(text))


def _facts(root: Element, page: Element) -> Iterator[tuple[str, str]]:
    for element in root.iterfind("{*}Metadata//{*}*"):
        name, stated = name_of(element), attributes(element)
        if text := (element.text or "").strip():
            yield name, text
        elif "value" in stated:
            yield stated.get("name") or stated.get("key") or name, stated["value"]
        else:
            yield from ((f"{name}.{key}", value) for key, value in stated.items())
    yield from ((f"Page.{key}", value) for key in ("type", "custom") if (value := page.get(key)))
