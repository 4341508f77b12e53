"""Reading JSON-LD as libraries write it: any value may be missing, a list, or of the wrong type."""

import json
from typing import Any

from ....errors import SourceError
from ..labels import as_label

Node = dict[str, Any]

#: Levels of lists and objects. A manifest has about ten, and its table of contents adds two for each of its own.
_DEEPEST = 100
#: No side of a canvas or an image is longer.
_LARGEST = 10**7


def parse(data: bytes) -> Node:
    """A document, in UTF-8, -16 or -32."""
    try:
        root = json.loads(data)
    except UnicodeError as error:
        raise SourceError("it is not valid JSON: it must be saved as UTF-8") from error
    except ValueError as error:
        raise SourceError(f"it is not valid JSON: {error}") from error
    except RecursionError:
        root = None
    else:
        if not isinstance(root, dict):
            raise SourceError("it is JSON, but no IIIF manifest, collection or image service")
    level: list[Any] = [root]
    for _ in range(_DEEPEST if root is not None else 0):
        inside = (inner for own in level for inner in (own.values() if isinstance(own, dict) else own))
        if not (level := [inner for inner in inside if isinstance(inner, dict | list)]):
            return root
    raise SourceError(f"it is nested over {_DEEPEST} levels deep")


def kind_of_document(root: Node) -> str:
    """Manifest, Collection or Image."""
    kind = type_of(root).removesuffix("Page")
    if kind in ("Manifest", "Collection"):
        return kind
    if "sequences" in root:
        return "Manifest"
    if number(root.get("width")) and number(root.get("height")) and kind != "Canvas":
        return "Image"
    raise SourceError("it is JSON, but no IIIF manifest, collection or image service")


def many(value: Any) -> list[Any]:
    """A value as a list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def nodes(value: Any) -> list[Node]:
    """The objects in a value. A bare address stands for an object with that id."""
    return [{"id": own} if isinstance(own, str) else own for own in many(value) if isinstance(own, str | dict)]


def id_of(node: Node) -> str | None:
    """In either version's spelling."""
    found = node.get("id") or node.get("@id")
    return found.strip().encode(errors="replace").decode() or None if isinstance(found, str) else None


def type_of(node: Node) -> str:
    """Without the prefix that version 2 gives it."""
    return next((str(own).rpartition(":")[2] for own in many(node.get("type") or node.get("@type"))), "")


def number(value: Any) -> int:
    """A size, also from text; 0 for anything else."""
    try:
        return round(float(value)) if 0 < float(value) <= _LARGEST else 0
    except (TypeError, ValueError, OverflowError):
        return 0


def language_map(value: Any) -> dict[str, list[str]]:
    """Text of either version, by language."""
    if isinstance(value, dict) and "@value" not in value:
        pairs = [(language, text) for language, own in value.items() for text in many(own)]
    else:
        pairs = [(v.get("@language"), v.get("@value")) if isinstance(v, dict) else (None, v) for v in many(value)]
    texts: dict[str, list[str]] = {}
    for language, text in pairs:
        if isinstance(text, str | int | float):
            texts.setdefault(str(language or "none").removeprefix("@"), []).append(str(text))
    return texts


def label_of(node: Node) -> str | None:
    """The label that has no language, or else the English one, or else the first."""
    texts = language_map(node.get("label"))
    best = min(texts, key=lambda language: (language != "none", language.partition("-")[0] != "en"), default="")
    return as_label("; ".join(texts.get(best, ())))
