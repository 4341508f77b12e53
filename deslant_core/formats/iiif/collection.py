"""What one document of a collection lists."""

from dataclasses import dataclass

from .values import Node, id_of, label_of, nodes, type_of

_LISTS = ("items", "members", "collections", "manifests")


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
    more = nodes(root.get("next") or (None if entries else root.get("first")))
    total = root.get("total")
    return Collection(label_of(root), entries, id_of(more[0]) if more else None, total if type(total) is int else 0)
