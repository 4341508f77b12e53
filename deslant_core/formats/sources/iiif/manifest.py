"""A manifest's canvases with the image that each shows, and the manifests that a collection lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....imaging import Points
from ..labels import distinct
from .regions import Box, Region, read_region
from .values import Node, id_of, label_of, nodes, number, type_of

_IMAGE_SERVICE = re.compile(r"ImageService|iiif\.io/api/image|/image-api/|'level[012]'")
_QUARTERS = {"90": 1, "180": 2, "270": 3}
_LISTS = ("items", "members", "collections", "manifests")


@dataclass(frozen=True)
class Painting:
    """An image on a canvas. Its `region` is mirrored, then turned clockwise, and then fills the `place`."""

    url: str | None
    service: str | None = None
    media_type: str = ""
    size: tuple[int, int] = (0, 0)  # as stated, which may be that of a small copy
    region: Region | None = None
    mirrored: bool = False
    quarter_turns: int = 0
    place: Region | None = None


@dataclass(frozen=True)
class Canvas:
    """`key` is its id, made unique. Of several images, `painting` is the one that covers most of it."""

    key: str
    label: str | None
    width: int
    height: int
    painting: Painting | None
    other_paintings: int
    node: Node
    alto: str | None  # the address of its text

    def box_around(self, points: Points, width: int, height: int) -> Box:
        """The whole canvas units that hold these pixels of the painted image, which was fetched at this size."""
        painting, whole = self.painting or Painting(None), (self.width or width, self.height or height)
        shares = np.array([points.min(axis=0), points.max(axis=0) + 1]) / (width, height)
        if painting.mirrored:
            shares[:, 0] = 1 - shares[:, 0]
        for _ in range(painting.quarter_turns):
            shares = np.stack([1 - shares[:, 1], shares[:, 0]], axis=1)
        place = painting.place.on(*whole) if painting.place else (0, 0, *whole)
        corners = (place[:2] + shares * place[2:]).round(6)
        low = np.floor(corners.min(axis=0)).clip(0, np.subtract(whole, 1))
        high = np.ceil(corners.max(axis=0)).clip(low + 1, whole)
        return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])


@dataclass(frozen=True)
class Manifest:
    """The canvases are those of the first sequence, in its order."""

    label: str | None
    version: int
    right_to_left: bool
    canvases: tuple[Canvas, ...]


def read_manifest(root: Node) -> Manifest:
    """Of Presentation 2 or 3."""
    sequence = next(iter(nodes(root.get("sequences"))), {})
    found = nodes(sequence.get("canvases") if sequence else root.get("items"))
    direction = sequence.get("viewingDirection") or root.get("viewingDirection")
    canvases = tuple(map(_canvas, found, distinct(map(id_of, found))))
    return Manifest(label_of(root), 2 if sequence else 3, direction == "right-to-left", canvases)


def _canvas(node: Node, key: str) -> Canvas:
    width, height = number(node.get("width")), number(node.get("height"))
    annotations = nodes(node.get("images")) + [n for page in nodes(node.get("items")) for n in nodes(page.get("items"))]
    paintings = [
        replace(painting, place=_region_of(next(iter(nodes(own.get("target") or own.get("on"))), {})))
        for own in annotations
        if "painting" in str(own.get("motivation", "painting"))
        for body in nodes(own.get("body") or own.get("resource"))
        if (painting := next(_images(body), None))
    ]

    def area(painting: Painting) -> int:
        box = painting.place.within(width, height) if painting.place else (0, 0, width, height)
        return box[2] * box[3]

    linked = (own for key in ("rendering", "seeAlso") for own in nodes(node.get(key)))
    alto = next((id_of(own) for own in linked if "alto" in f"{own.get('format')} {own.get('profile')}".lower()), None)
    best = max(paintings, key=area, default=None)
    return Canvas(key, label_of(node), width, height, best, max(len(paintings) - 1, 0), node, alto)


def _images(body: Node) -> Iterator[Painting]:
    """Those that a body offers, the default first."""
    kind = type_of(body)
    if kind == "Choice":
        for key in ("default", "item", "items"):
            yield from (painting for choice in nodes(body.get(key)) for painting in _images(choice))
    elif kind == "SpecificResource":
        rotation = next((str(own["rotation"]) for own in nodes(body.get("selector")) if "rotation" in own), "")
        for source in nodes(body.get("source") or body.get("full")):
            for painting in _images(source):
                yield replace(
                    painting,
                    region=_region_of(body) or painting.region,
                    mirrored=rotation.startswith("!"),
                    quarter_turns=_QUARTERS.get(rotation.lstrip("!"), 0),
                )
    elif kind.lower() in ("image", "stillimage", "") and id_of(body) != "rdf:nil":
        url, service = (id_of(body) or "").partition("#")[0], next(_services(body), None)
        if url or service:
            size = number(body.get("width")), number(body.get("height"))
            yield Painting(url or None, service, str(body.get("format", "")), size, _region_of(body))


def _services(image: Node) -> Iterator[str]:
    for service in nodes(image.get("service")):
        about = [service[key] for key in ("type", "@type", "profile", "@context") if key in service]
        if (address := id_of(service)) and (not about or _IMAGE_SERVICE.search(str(about))):
            yield address.removesuffix("/info.json").rstrip("/")


def _region_of(node: Node) -> Region | None:
    """By a selector, or by the fragment of its id."""
    texts = [own.get(key) for own in nodes(node.get("selector")) for key in ("region", "value")]
    return next(filter(None, map(read_region, [*texts, (id_of(node) or "").partition("#")[2]])), None)


@dataclass(frozen=True)
class Entry:
    """A manifest, or a collection, whose own list may stand `inline`."""

    url: str | None
    is_collection: bool
    inline: Node | None


@dataclass(frozen=True)
class Collection:
    """A paged one goes on at the address `more`, and may state its `total`."""

    label: str | None
    entries: tuple[Entry, ...]
    more: str | None
    total: int


def read_collection(root: Node) -> Collection:
    """Of Presentation 2 or 3."""
    entries = tuple(
        Entry(
            id_of(node),
            type_of(node) == "Collection" or key == "collections",
            node if any(map(node.get, _LISTS)) else None,
        )
        for key in _LISTS
        for node in nodes(root.get(key))
    )
    more = next(map(id_of, nodes(root.get("next") or (None if entries else root.get("first")))), None)
    # Version 3 has no paging. Servers put the next page after the manifests, as a collection.
    if not more and entries[1:] and entries[-1].is_collection and not (entries[-1].inline or entries[-2].is_collection):
        entries, more = entries[:-1], entries[-1].url
    total = root.get("total")
    return Collection(label_of(root), entries, more, total if type(total) is int else 0)
