"""References to lines and regions that are no longer there."""

from .elements import Element, children, name_of

_MEMBERS = ("RegionRef", "RegionRefIndexed", "ElementRef", "SourceRegionRef", "TargetRegionRef")
#: Elements that make no sense without members.
_HOLDERS = ("ReadingOrder", "Layers", "Layer", "Relations", "Relation")
_REMARKS = ("UserDefined", "Labels")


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
