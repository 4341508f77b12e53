"""Keys in addresses: signatures, tokens and passwords. Any long value counts, unless it is known to be a name."""

import re
from collections.abc import Container

#: Parameters that are known to grant access, those of Azure's signatures among them. They are no part of what is named.
_GRANTING = re.compile(
    r"x-(amz|goog)-.*|.*(signature|token|secret|passw|credential|session|hmac|jwt|nonce|ticket|api.?key|access.?key).*"
    r"|expires?|policy|key(-pair-id)?|auth(orization)?|sig|s(v|s|rt?|p|e|t|pr|ip|i|dd|es)|sk(oid|tid|t|e|s|v)|rsc[cdelt]",
    re.IGNORECASE,
)
#: Parameters that are known to name something.
_NAMING = re.compile(
    r".*(id|identifier|file|filename|name|path|page|img|image|doc|format|size)\]?"
    r"|iiif|fif|verb|metadataprefix|set|ppn|ark|urn|doi|manifest|version|seq|view|lang",
    re.IGNORECASE,
)
#: Characters. A value no longer than this is no key.
_SHORT = 5
#: A query in the text of JSON or XML, and what parts its parameters there.
_QUERY = re.compile(r"""\?((?:[^\s"'<>#\\]|\\[/u])*=(?:[^\s"'<>#\\]|\\[/u])*)""")
_AND = re.compile(r"(&amp;|&#38;|\\u0026|&)")


def is_granting(parameter: str) -> bool:
    """Whether `name=value` is known to grant access."""
    return bool(_GRANTING.fullmatch(parameter.partition("=")[0]))


def may_be_key(parameter: str) -> bool:
    """Whether `name=value`, or a bare value, could be a key.

    >>> [may_be_key(own) for own in ("id=ms-4711-f12", "w=2000", "sig=x", "h=9f86d081884c", "9f86d081884c")]
    [False, False, True, True, True]
    """
    name, equals, value = parameter.partition("=")
    return is_granting(parameter) or not (
        len(value if equals else name) <= _SHORT or (equals and _NAMING.fullmatch(name))
    )


def key_names(address: str) -> set[str]:
    """Of the parameters in an address that could be keys."""
    return {own.partition("=")[0] for own in address.partition("?")[2].partition("#")[0].split("&") if may_be_key(own)}


def without_keys(text: str, names: Container[str]) -> str:
    """A document whose addresses lack the parameters that have these `names`, or are known to grant access."""

    def cleared(query: re.Match[str]) -> str:
        parts = _AND.split(query[1])
        kept = [own for own in parts[::2] if not (is_granting(own) or own.partition("=")[0] in names)]
        return query[0] if len(kept) == len(parts[::2]) else "?" * bool(kept) + "".join(parts[1:2]).join(kept)

    return _QUERY.sub(cleared, text)
