"""Names for fetched files and for an archive's folders. They come from addresses, never from labels or positions."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from urllib.parse import unquote

from deslant_core.formats import caseless, iiif
from deslant_core.formats.scans import EXTENSIONS

from .access import Link

#: What no part of a path may hold or be.
_UNFIT = re.compile(
    r"[\x00-\x1f\x7f\\\ud800-\udfff]|^\.|^$"
    + (r'|[<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)\b' * (os.name == "nt")),
    re.IGNORECASE,
)
#: Bytes of a part, and of a whole name. File systems take 255, and about a thousand with the output folder.
_LONGEST_PART, _LONGEST = 200, 600
#: Characters that are kept of the end of an address.
_STEM_LENGTH = 60
#: Last parts of an address that say nothing of the work.
_GENERIC = re.compile(r"(manifest|info|mets|meta|index|iiif|collection|json|xml|v?[23])?(\.(json|xml))?", re.IGNORECASE)


def name_for_path(path: str) -> str:
    """A relative path stays as it is, if it is fit to be one: its pages then have the ids that a folder gives them."""
    parts = path.split("/")
    if len(path.encode(errors="replace")) > _LONGEST or not all(map(_is_fit, parts)):
        return _in_hashed_folder(path, "")
    return path


def name_for_link(link: Link, usual_suffix: str, part: object = None) -> str:
    """The end of the address, in a folder named for the rest. The host does not count, so a server may move.

    >>> name_for_link(Link("https://example.org/iiif/ms%201_f2.tif/full/pct:25/0/default.jpg"), ".jpg")[8:]
    '/ms-1_f2.jpg'
    """
    service = iiif.service_in(link.keyless)
    rest = re.sub(r"^\w+://[^/?]*", "", service or link.keyless)
    return _in_hashed_folder(unquote(rest), usual_suffix, part, keep_suffix=not service)


def name_for_service(link: Link, suffix: str, part: object = None) -> str:
    """The same as for the address of any whole image of that service."""
    return name_for_link(Link(f"{link.keyless}/full/max/0/default.jpg"), suffix, part)


def apart(names: Sequence[str], addresses: Sequence[str]) -> Iterator[str]:
    """The names, but another for one that is taken, whatever its case, or is also a folder's."""
    taken = {caseless(str(folder)) for name in names for folder in PurePosixPath(name).parents}
    repeats = Counter[str]()
    for name, address in zip(names, addresses, strict=True):
        own, path = name, PurePosixPath(name)
        while caseless(own) in taken:
            repeats[address] += 1
            own = str(path.with_name(f"{path.stem}-{_hash(address, repeats[address])}{path.suffix}"))
        taken.add(caseless(own))
        yield own


def title_of(address: str) -> str:
    """The last part of an address that says something.

    >>> title_of("https://example.org/iiif/ms-12/manifest.json")
    'ms-12'
    """
    parts = re.split(r"[/\\=?&]", unquote(Link(address).keyless.partition("://")[2] or address))
    telling = next((part for part in reversed(parts) if not _GENERIC.fullmatch(part)), "source")
    return _cleaned(re.sub(r"\.(json|xml|zip|txt)$", "", telling, flags=re.IGNORECASE))


def folder_for(address: str) -> str:
    """For a collection that a document lists. It does not depend on what else is listed."""
    return f"{title_of(address)}-{_hash(re.sub(r'^https?://', '', Link(address).plain))}"


def folder_for_prefix(prefix: str) -> str:
    """For a collection in a bucket."""
    return prefix if _is_fit(prefix) else f"{_cleaned(prefix)}-{_hash(prefix)}"


def _in_hashed_folder(text: str, usual_suffix: str, part: object = None, *, keep_suffix: bool = True) -> str:
    last = re.split(r"[/\\=]", text.rstrip("/"))[-1]
    stem, suffix = os.path.splitext(last)
    if suffix.lower() not in EXTENSIONS | {".xml"}:
        stem, suffix = last, ""
    cleaned = _cleaned(stem)
    # Files that lie side by side share a folder, unless the name alone would no longer tell them apart.
    folder = _hash(text.rstrip("/").removesuffix(last), suffix, None if cleaned == stem else stem, part)
    return f"{folder}/{cleaned}{(suffix if keep_suffix else '') or usual_suffix}"


def _is_fit(part: str) -> bool:
    return not _UNFIT.search(part) and len(part.encode()) <= _LONGEST_PART


def _cleaned(text: str) -> str:
    end = re.sub(r"[^\w.-]+", "-", text)[-_STEM_LENGTH:].encode()[-_LONGEST_PART // 2 :].decode(errors="ignore")
    own = end.strip(".-") or "page"
    return own if _is_fit(own) else f"x{own}"


def _hash(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:8]
