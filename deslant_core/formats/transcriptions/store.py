"""The folder `text/`: for each page, all the text that was imported and all that a recogniser read.

A row says where its line lay, not which line that is now. So a run never has to change these files.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from ...errors import DeslantError
from ...imaging import Points
from ..atomic import durably, replacing, writing
from ..stores import parquet

FOLDER = "text"
Kind = Literal["imported", "read"]
#: The origin of a transcription in a given layout, and the key of the row that keeps it.
LAYOUT = "layout"
KINDS: tuple[Kind, ...] = ("imported", "read")


@dataclass(frozen=True)
class TextRow:
    """One text of one line. The newest comes last."""

    line_id: str  # when it was stored
    text: str
    origin: str
    by_person: bool
    confidence: float | None
    sha256: str | None  # of the scan
    baseline: Points
    look: bytes = b""
    places: Points = field(default_factory=lambda: np.zeros((0, 2)))  # each word's two ends, by the recogniser
    hidden: bool = False  # the line had a given transcription, so no export has shown this
    key: str = ""  # of the recogniser and the line images that it read; or LAYOUT
    path: str = ""  # of the imported file or folder
    superseded: bool = False  # of a layout that now words the line otherwise
    found: float | None = None  # how many of a reading's words a search is expected to find
    junk: str = ""  # why the reading of this page is not shown
    learnt: bool = False  # the recogniser was adapted on this page, or on this very text
    typed: int = 0  # when it was typed in the report, in milliseconds since 1970


def path_of(out: Path, kind: Kind, page_id: str) -> Path:
    """Where a page's text of one kind is kept."""
    return out / FOLDER / kind / f"{page_id}.parquet"


def page_ids(out: Path, kinds: Sequence[Kind] = KINDS) -> set[str]:
    """The pages that have any, also those that have left the collection."""
    return {path.stem for kind in kinds for path in (out / FOLDER / kind).glob("[a-z]*.parquet")}


def stamp(out: Path, *page_ids: str) -> list[tuple[int, int]]:
    """Changes whenever these pages' text does."""
    paths = [f"{out}/{FOLDER}/{kind}/{page_id}.parquet" for page_id in page_ids for kind in KINDS]
    return [(status.st_size, status.st_mtime_ns) for status in map(os.stat, filter(os.path.exists, paths))]


def load(out: Path, kind: Kind, page_id: str) -> list[TextRow]:
    """Damaged readings count as none, since they can be made again. Imported text cannot."""
    path = path_of(out, kind, page_id)
    if not path.exists():
        return []
    try:
        return parquet.read_rows(TextRow, path)
    except parquet.NewerFormatError:
        raise
    except parquet.DAMAGED as error:
        if kind == "read":
            return []
        raise DeslantError(f"{path} is damaged; restore it, or delete it and import the page's text again") from error


def newest_key(out: Path, page_id: str) -> str | None:
    """That of the page's last reading."""
    table = parquet.read_table(path_of(out, "read", page_id), ["key"])
    return table["key"][-1].as_py() if table else None


def save(out: Path, kind: Kind, page_id: str, rows: Sequence[TextRow]) -> None:
    """Replace a page's file, once the new one is on the disk."""
    path = path_of(out, kind, page_id)
    if not rows:
        with writing(path):
            path.unlink(missing_ok=True)
        return
    with replacing(path) as temporary, durably(temporary) as file:
        file.write(parquet.rows_to_bytes(TextRow, rows))
