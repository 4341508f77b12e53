"""A manifest of Presentation 2 as one of Presentation 3. What has no counterpart there is left out."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from .values import Node, id_of, language_map, many, nodes, number, type_of

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
_BEHAVIOURS = {"individuals", "paged", "continuous", "facing-pages", "non-paged"}
_LICENCE = re.compile(r"https?://(creativecommons\.org/(licenses|publicdomain)|rightsstatements\.org/vocab)/[\w./-]+")
_ADDRESS = re.compile(r"https?://\S+")
#: Levels of a table of contents. What lies deeper starts at the top again.
_DEEPEST_RANGE = 20
#: The links of version 2: each one's name in version 3, and the type that it has unless it states one.
_LINKS = {
    "seeAlso": ("seeAlso", "Dataset"),
    "rendering": ("rendering", "Text"),
    "related": ("homepage", "Text"),
    "within": ("partOf", "Collection"),
}
#: By words of a service's profile or context.
_SERVICES = {
    "image/3": "ImageService3",
    "image/2": "ImageService2",
    "image/1|image-api": "ImageService1",
    "autocomplete": "AutoCompleteService1",
    "api/search": "SearchService1",
    "auth/./token": "AuthTokenService1",
    "auth/./logout": "AuthLogoutService1",
    "api/auth": "AuthCookieService1",
}


def upgraded(root: Node, home: str) -> Node:
    """Canvases keep their ids and their order. Ids that version 3 newly asks for are made below `home`."""
    return _Upgrade(home).manifest(root)


class _Upgrade:
    def __init__(self, home: str) -> None:
        self._ids = (f"{home}/part/{n}" for n in count(1))

    def manifest(self, root: Node) -> Node:
        sequence = nodes(root["sequences"])[0]
        start = next(map(id_of, nodes(sequence.get("startCanvas"))), None)
        hints = {key: sequence[key] for key in ("viewingHint", "viewingDirection") if key in sequence}
        return _filled(
            {"@context": CONTEXT, "id": self._id(root), "type": "Manifest", "label": {"none": [""]}}
            | self._described(root | hints)
            | {
                "start": start and {"id": start, "type": "Canvas"},
                "items": [self._canvas(canvas) for canvas in nodes(sequence.get("canvases"))],
                "structures": self._ranges(nodes(root.get("structures"))),
            }
        )

    def _canvas(self, node: Node) -> Node:
        own = self._id(node)
        paintings = [
            {"id": self._id(image), "type": "Annotation", "motivation": "painting"}
            | {"body": self._body(resource), "target": _target(image, own)}
            for image in nodes(node.get("images"))
            for resource in nodes(image.get("resource"))[:1]
        ]
        lists = [{"id": url, "type": "AnnotationPage"} for url in map(id_of, nodes(node.get("otherContent"))) if url]
        pages = [{"id": next(self._ids), "type": "AnnotationPage", "items": paintings}] * bool(paintings)
        described = {"id": own, "type": "Canvas"} | _size(node) | self._described(node)
        return _filled(described | {"annotations": lists}) | {"items": pages}

    def _body(self, node: Node) -> Node:
        kind = type_of(node)
        if kind == "Choice":
            choices = [own for own in nodes(node.get("default")) + nodes(node.get("item")) if id_of(own) != "rdf:nil"]
            return {"type": "Choice", "items": list(map(self._body, choices))}
        if kind == "SpecificResource":
            source, selectors = next(iter(nodes(node.get("full"))), {}), nodes(node.get("selector"))
            selector = [
                {"type": type_of(own)} | {key: str(own[key]) for key in ("region", "rotation", "value") if key in own}
                for own in selectors
            ]
            return _filled({"id": self._id(node), "type": kind, "source": self._body(source), "selector": selector})
        facts = {"format": _format(node), "label": language_map(node.get("label")), "service": _services(node)}
        return _filled({"id": self._id(node), "type": "Image"} | _size(node) | facts)

    def _described(self, node: Node) -> Node:
        """What manifests, canvases and ranges have in common."""
        licences = [text for texts in language_map(node.get("license")).values() for text in texts]
        rights = next((found[0] for text in licences if (found := _LICENCE.search(text))), None)
        pairs = [(own.get("label"), own.get("value")) for own in nodes(node.get("metadata"))]
        pairs += [("License", text) for text in licences if text != rights]
        logos = list(map(self._body, nodes(node.get("logo"))))
        agent = {"id": next(self._ids), "type": "Agent", "label": {"none": [""]}, "logo": logos} if logos else None
        date = str(node.get("navDate", ""))
        facts = {
            "label": language_map(node.get("label")),
            "summary": language_map(node.get("description")),
            "metadata": [_pair(label, value) for label, value in pairs],
            "requiredStatement": node.get("attribution") and _pair("Attribution", node["attribution"]),
            "rights": rights and rights.replace("https://", "http://"),
            "provider": many(agent),
            "thumbnail": [self._body(own) for own in nodes(node.get("thumbnail")) if _is_address(id_of(own))],
            "navDate": re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}(Z|[-+][\d:]{5})", date) and date,
            "viewingDirection": node.get("viewingDirection"),
            "behavior": [hint for hint in map(str, many(node.get("viewingHint"))) if hint in _BEHAVIOURS],
            "service": _services(node),
        }
        return _filled(facts | {new: list(_links(node.get(old), kind)) for old, (new, kind) in _LINKS.items()})

    def _ranges(self, ranges: list[Node]) -> list[Node]:
        """Version 2 lists all ranges side by side, and version 3 nests them."""
        by_id = {self._id(own): own for own in ranges}
        below = {key: [id_of(own) for name in ("ranges", "members") for own in nodes(node.get(name))]
                 for key, node in by_id.items()}  # fmt: skip
        for key, node in by_id.items():
            for parent in map(id_of, nodes(node.get("within"))):
                below.get(str(parent), []).append(key)
        inner, waiting = {child for children in below.values() for child in children}, dict(by_id)

        def nested(key: str, depth: int) -> Node:
            node = waiting.pop(key)
            parts = [*map(id_of, nodes(node.get("canvases"))), *dict.fromkeys(below[key])]
            items = [
                nested(part, depth + 1) if part in by_id else {"id": part, "type": "Canvas"}
                for part in filter(None, parts)
                if part not in by_id or (part in waiting and depth < _DEEPEST_RANGE)
            ]
            return {"id": key, "type": "Range"} | self._described(node | {"within": None}) | {"items": items}

        return [nested(key, 0) for key in sorted(by_id, key=inner.__contains__) if key in waiting]

    def _id(self, node: Node) -> str:
        return own if (own := id_of(node)) and ":" in own else next(self._ids)


def _target(annotation: Node, canvas: str) -> str:
    on = next(iter(nodes(annotation.get("on"))), {})
    places = [(id_of(on) or "").partition("#")[2], *(str(own.get("value", "")) for own in nodes(on.get("selector")))]
    return next((f"{canvas}#{place}" for place in places if place.startswith("xywh=")), canvas)


def _services(node: Node) -> list[Node]:
    """They stay in their own version, and only gain a type."""
    found = []
    for own in (own for own in nodes(node.get("service")) if _is_address(id_of(own))):
        about = f"{own.get('profile')} {own.get('@context')}"
        kind = next((kind for words, kind in _SERVICES.items() if re.search(words, about)), "Service")
        profile = next((text for text in many(own.get("profile")) if isinstance(text, str)), None)
        rest = {key: value for key, value in own.items() if key not in ("@context", "id", "type")}
        found.append(_filled(rest | {"@id": id_of(own), "@type": kind, "profile": profile, "service": _services(own)}))
    return found


def _links(value: Any, kind: str) -> Iterator[Node]:
    for own in (own for own in nodes(value) if _is_address(id_of(own))):
        label = language_map(own.get("label")) or ({"none": [str(id_of(own))]} if kind == "Text" else None)
        profile = own.get("profile") if kind == "Dataset" and isinstance(own.get("profile"), str) else None
        media_type = None if kind == "Collection" else _format(own)
        yield _filled({"id": id_of(own), "type": kind, "label": label, "format": media_type, "profile": profile})


def _pair(label: Any, value: Any) -> Node:
    return {"label": language_map(label) or {"none": [""]}, "value": language_map(value) or {"none": [""]}}


def _size(node: Node) -> Node:
    return {key: number(node.get(key)) for key in ("width", "height")}


def _format(node: Node) -> str | None:
    return own if re.fullmatch(r"[a-z]+/\S+", own := str(node.get("format"))) else None


def _is_address(text: str | None) -> bool:
    return bool(_ADDRESS.fullmatch(text or ""))


def _filled(node: Node) -> Node:
    return {key: value for key, value in node.items() if value}
