"""Names for exported pages by which eScriptorium and Transkribus know them: those of their scans."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePosixPath

from ..identity import caseless, unique
from .rows import PageRow

#: The extensions that both programs import, and the format that each stands for.
KINDS = {".jpg": "jpeg", ".jpeg": "jpeg", ".png": "png", ".tif": "tiff", ".tiff": "tiff"}
#: What a file name cannot hold on some system, or XML cannot.
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*\ufffe\uffff]')
#: Bytes of a stem. A name may have 255, with its extension and a number.
_LONGEST = 240


def scan_names(rows: Iterable[PageRow]) -> dict[str, str]:
    """The image's name for each page id. No two have the same stem, whatever its case.

    A page of a longer file is named as eScriptorium names those of a PDF. Names that would clash take their folders,
    then their extension, then a number.
    """
    pages = [(row.page_id, PurePosixPath(row.source), row.frame) for row in rows]
    books = {source for _, source, frame in pages if frame}
    choices = {name: _stems(source, frame if source in books else None) for name, source, frame in pages}
    stems, used = {}, set[str]()
    for level in range(3):
        waiting = {name: own[level] for name, own in choices.items() if name not in stems}
        counts = Counter(map(caseless, waiting.values()))
        for name, stem in waiting.items():
            if level == 2 or (counts[caseless(stem)] == 1 and caseless(stem) not in used):
                stems[name] = unique(stem, used, caseless)
    return {
        name: stems[name] + (source.suffix if source.suffix.lower() in KINDS and source not in books else ".png")
        for name, source, _ in pages
    }


def all_stems(source: str, frame: int) -> list[str]:
    """Those that a page may be given, whichever others there are."""
    return _stems(PurePosixPath(source), frame) + _stems(PurePosixPath(source), None) * (not frame)


def _stems(source: PurePosixPath, frame: int | None) -> list[str]:
    own = source.stem if frame is None else f"{source.name}_page_{frame + 1}"
    placed = "_".join([*source.parent.parts, own])
    stems = own, placed, placed + source.suffix.replace(".", "_")
    return [_FORBIDDEN.sub("_", stem).encode()[-_LONGEST:].decode(errors="ignore") for stem in stems]


def file_name(title: str) -> str:
    """A stem that any file system takes.

    >>> file_name('../Letters: 1750/51?')
    'Letters_ 1750_51'
    """
    plain = _FORBIDDEN.sub("_", title).encode(errors="replace")[:_LONGEST].decode(errors="ignore")
    return plain.strip(" ._") or "collection"
