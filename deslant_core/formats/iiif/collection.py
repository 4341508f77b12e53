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
    more = next(map(id_of, nodes(root.get("next") or (None if entries else root.get("first")))), None)
    # Version 3 has no paging. Servers put the next page after the manifests, as a collection.
    if not more and entries[1:] and entries[-1].is_collection and not (entries[-1].inline or entries[-2].is_collection):
        entries, more = entries[:-1], entries[-1].url
    total = root.get("total")
    return Collection(label_of(root), entries, more, total if type(total) is int else 0)
