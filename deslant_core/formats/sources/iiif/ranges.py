"""A manifest's table of contents."""

from collections import defaultdict
from collections.abc import Iterator

from ..sections import Section
from .values import Node, id_of, label_of, nodes, type_of

#: Levels. Ranges that name each other can be nested without end.
_DEEPEST = 30


def read_ranges(root: Node) -> tuple[Section, ...]:
    """Version 3 nests its ranges. Version 2 lists them side by side, and names their parts or their parents."""
    listed = nodes(root.get("structures"))
    by_id, within, seen = {id_of(own): own for own in listed}, defaultdict[str | None, list[Node]](list), set[int]()
    for own in listed:
        for outer in nodes(own.get("within")):
            within[id_of(outer)].append(own)

    def parts(node: Node) -> Iterator[tuple[Node, bool]]:
        """And whether each is a range."""
        for key in ("items", "members", "ranges", "canvases"):
            for own in nodes(node.get(key)):
                is_range = key == "ranges" or type_of(own) == "Range"
                yield by_id.get(id_of(own), own) if is_range and id_of(own) else own, is_range
        yield from ((own, True) for own in within[id_of(node)])

    def sections(ranges: list[Node], depth: int) -> Iterator[Section]:
        for node in ranges if depth else ():
            if id(node) not in seen:
                seen.add(id(node))
                canvases = (next(iter(nodes(own.get("source"))), own) for own, is_range in parts(node) if not is_range)
                pages = tuple((id_of(own) or "").partition("#")[0] for own in canvases)
                inner = sections([own for own, is_range in parts(node) if is_range], depth - 1)
                yield Section(label_of(node) or "", pages, tuple(inner))

    inner = {id(own) for node in listed for own, is_range in parts(node) if is_range}
    return tuple(sections([own for own in listed if id(own) not in inner], _DEEPEST))
