"""Ids and text that XML can hold."""

import re

from ..identity import unique
from .elements import Element, name_of

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
#: The letters of the Latin, Greek, Cyrillic, Hebrew, Arabic, Japanese, Chinese and Korean alphabets that every edition
#: of XML allows in an id.
_NOT_IN_ID = re.compile(
    "[^A-Za-z0-9_.\\-\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e\u038e-\u03a1\u03a3-\u03ce"
    "\u0401\u040e-\u044f\u0451-\u045c\u05d0-\u05ea\u0621-\u063a\u0641-\u064a\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
    "\uac00-\ud7a3]"
)
#: Attributes that name other elements by their ids.
_REFERENCES = ("regionRef", "REF", "IDNEXT", "TAGREFS", "STYLEREFS", "PROCESSINGREFS", "PROCESSING")


def xml_text(text: str) -> str:
    """XML cannot hold most control characters, even escaped; they become U+FFFD."""
    return _NOT_XML.sub("\ufffd", text)


def mend_ids(root: Element, key: str) -> set[str]:
    """Change the ids that XML would refuse or that repeat, and what refers to them. Returns all ids."""
    namespace = root.tag.removesuffix(name_of(root)) or "{}"
    named = sorted((e for e in root.iter(f"{namespace}*") if e.get(key)), key=lambda e: name_of(e) != "TextLine")
    first = {e.get(key, ""): e for e in reversed(named)}
    used = {name for name in first if name == _allowed(name)}
    renamed: dict[str, str] = {}
    for element in named:
        name = element.get(key, "")
        if first[name] is not element or name != _allowed(name):
            element.set(key, unique(_allowed(name), used))
            renamed |= {name: element.get(key, "")} if first[name] is element else {}
    for element in root.iter(f"{namespace}*") if renamed else ():
        for reference in _REFERENCES:
            if names := element.get(reference):
                element.set(reference, renamed.get(names) or " ".join(renamed.get(n, n) for n in names.split()))
    return used


def _allowed(name: str) -> str:
    name = _NOT_IN_ID.sub("_", name)
    return name if name[0].isalpha() or name[0] == "_" else f"id{name}"
