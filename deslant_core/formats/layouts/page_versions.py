"""What differs between PAGE 2013 and 2019. Both functions change a tree that may hold parts of either, in place."""

from lxml import etree

from ..identity import unique
from .elements import Element, children, name_of
from .page_reading import best_reading
from .vocabulary import SCRIPTS

_SCRIPT_KEYS = ("primaryScript", "secondaryScript")
_OLD_SCRIPTS = {new: old for old, new in SCRIPTS.items()}
_ENDS = ("SourceRegionRef", "TargetRegionRef")
_NEW_ELEMENTS = ("UserDefined", "Labels", "Roles", "Grid", "Graphemes", "MetadataItem")
_NEW_REGIONS = {"MapRegion": "ImageRegion", "CustomRegion": "UnknownRegion"}
_OF_GROUPS = "regionRef type continuation custom comments"
#: The attributes that came after 2013.
_NEW_ATTRIBUTES = {
    "Metadata": "externalRef",
    "Page": "imageXResolution imageYResolution imageResolutionUnit orientation primaryLanguage secondaryLanguage "
    "primaryScript secondaryScript readingDirection textLineOrder conf",
    "TextLine": "primaryScript secondaryScript readingDirection index",
    "Word": "primaryScript secondaryScript readingDirection",
    "Glyph": "script",
    "TextEquiv": "index dataType dataTypeDetails comments",
    "TextStyle": "xHeight textColourRgb bgColourRgb underlineStyle",
    "Relation": "id",
    "CustomRegion": "type",
    **dict.fromkeys(("Coords", "Baseline", "ReadingOrder"), "conf"),
    **dict.fromkeys(("OrderedGroup", "UnorderedGroup", "OrderedGroupIndexed", "UnorderedGroupIndexed"), _OF_GROUPS),
}


def as_2019(root: Element, used: set[str]) -> None:
    """Nothing is lost."""
    for region in root.iter("{*}TextRegion", "{*}TextLine"):
        for key in _SCRIPT_KEYS:
            if (script := region.get(key)) in SCRIPTS:
                region.set(key, SCRIPTS[script])
    for relation in root.iter("{*}Relation"):
        relation.set("id", relation.get("id") or unique("relation", used))
        for end, name in zip(children(relation, "RegionRef"), _ENDS, strict=False):
            _rename(end, name)


def as_2013(root: Element) -> None:
    """Items of metadata become lines of its comments. What else the older schema lacks is dropped."""
    _items_as_comments(root[0])
    etree.strip_elements(root, *(f"{{*}}{name}" for name in _NEW_ELEMENTS))
    for element in list(root.iter("{*}*")):
        name, best = name_of(element), best_reading(element)
        for surplus in children(element, "TextEquiv", *["TextStyle"] * (name == "Page")):
            if surplus is not best:
                element.remove(surplus)
        for key in _NEW_ATTRIBUTES.get(name, "continuation textLineOrder").split():
            element.attrib.pop(key, "")
        for key in _SCRIPT_KEYS:
            if (script := element.get(key)) and script not in SCRIPTS:
                element.set(key, _OLD_SCRIPTS.get(script, "other"))
        if element.get("type") == "list-label":
            element.set("type", "other")
        if name == "Relation":
            element.set("type", element.get("type", "link"))
        _rename(element, "RegionRef" if name in _ENDS else _NEW_REGIONS.get(name, name))


def _items_as_comments(metadata: Element) -> None:
    items = [*children(metadata, "MetadataItem"), *metadata.iterfind("{*}UserDefined/{*}UserAttribute")]
    if not items:
        return
    if not children(metadata, "Comments"):
        metadata.insert(3, etree.Element(metadata.tag.replace("Metadata", "Comments")))
    comments = children(metadata, "Comments")[0]
    old = comments.text or ""
    new = (f"{item.get('name') or item.get('type')}: {item.get('value', '')}" for item in items)
    comments.text = "\n".join(filter(None, [old, *(line for line in new if line not in old.splitlines())]))


def _rename(element: Element, name: str) -> None:
    element.tag = element.tag.removesuffix(name_of(element)) + name
