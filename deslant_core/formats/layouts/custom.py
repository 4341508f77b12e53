"""The notation of PAGE's `custom`, as editors use it: `structure {type:heading;} unclear {...}`."""

import re

_ENTRY = re.compile(r"([^\s{}]+)\s*\{([^}]*)\}")
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})")
#: Entries that the fields of a `Part` stand for.
_UNDERSTOOD = ("readingOrder", "structure", "tag", "cell", "language")
CELL = ("row", "col", "rowSpan", "colSpan")


def values(custom: str, name: str, key: str) -> list[str]:
    """What each entry of this name says for the key."""
    pairs = (p.partition(":") for found, body in _ENTRY.findall(custom) if found == name for p in body.split(";"))
    return [_ESCAPE.sub(_letter, value.strip()) for own, _, value in pairs if own.strip() == key]


def markup(custom: str) -> str:
    """All that only PAGE has a place for, such as tags on stretches of the text."""
    return _ENTRY.sub(lambda found: "" if found[1] in _UNDERSTOOD else found[0], custom).strip()


def entry(name: str, **pairs: object) -> str:
    """One entry."""
    escaped = {key: re.sub(r"[;{}]", lambda found: f"\\u{ord(found[0]):04x}", str(v)) for key, v in pairs.items()}
    return f"{name} {{{' '.join(f'{key}:{value};' for key, value in escaped.items())}}}"


def _letter(found: re.Match[str]) -> str:
    letter = chr(int(found[1], 16))
    return letter if letter.isprintable() else found[0]


def without_spans(note: str) -> str:
    """Without the entries that mark a stretch of the text, for a line whose text has changed."""
    return _ENTRY.sub(lambda found: "" if values(found[0], found[1], "offset") else found[0], note).strip()
