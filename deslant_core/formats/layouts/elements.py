"""XML elements of any version and namespace, and the numbers in their attributes. Bad ones are a `ValueError`."""

import re
from collections.abc import Callable, Iterable
from copy import deepcopy

import numpy as np
from lxml import etree

from ...imaging import Points

Element = etree._Element
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
#: Pixels. No scan is this large, so a coordinate beyond it is damage.
_FURTHEST = 1e7


def name_of(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element | None, *names: str) -> list[Element]:
    """The children of these names, name by name."""
    return [] if element is None else [child for name in names for child in element.iterfind(f"{{*}}{name}")]


def attributes(element: Element | None, without: Iterable[str] = ()) -> dict[str, str]:
    """A copy of them."""
    found = {} if element is None else {str(name): str(value) for name, value in element.attrib.items()}
    return {name: value for name, value in found.items() if name not in without}


def adopted(element: Element, namespace: str) -> Element:
    """A copy in another version's namespace. What belongs to a foreign schema stays as it is."""
    copy, own = deepcopy(element), etree.QName(element).namespace
    copy.tail = None
    for part in copy.iter(f"{{{own or ''}}}*"):
        part.tag = f"{{{namespace}}}{name_of(part)}"
    return copy


def new_root(name: str, namespace: str, schema: str) -> Element:
    """With the location of its schema, from which importers tell the version."""
    location = {f"{{{_XSI}}}schemaLocation": f"{namespace} {schema}"}
    return etree.Element(f"{{{namespace}}}{name}", location, nsmap={None: namespace, "xsi": _XSI})  # type: ignore[dict-item]


def serialised(root: Element) -> bytes:
    """A whole file."""
    etree.cleanup_namespaces(root)
    etree.indent(root)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def number(text: str) -> float:
    """One coordinate."""
    try:
        if abs(value := float(text)) < _FURTHEST:
            return value
    except ValueError:
        pass
    raise ValueError(f"{text[:40]!r} is not a coordinate")


def points(text: str) -> Points:
    """With commas, spaces or brackets between the numbers."""
    numbers = [number(part) for part in re.split(r"[\s,()]+", text) if part]
    if len(numbers) % 2:
        raise ValueError(f"an odd number of coordinates in {text[:40]!r}")
    return np.array(numbers, np.float64).reshape(-1, 2)


def tried(read: Callable[[], Points]) -> tuple[Points, str | None]:
    """The points; or none, and why."""
    try:
        return read(), None
    except ValueError as error:
        return points(""), str(error)


def whole(text: str | None, otherwise: int) -> int:
    """An index or a count, which need not stop a page from being read."""
    return int(text) if text and re.fullmatch(r"\s*-?\d{1,9}\s*", text) else otherwise
