"""The hidden file in which exports list what they wrote to a folder.

By it a later export knows its own, unchanged files, and a run knows exported images from scans.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .atomic import write_bytes, writing

MARKS = ".deslant-export"


class Mark(NamedTuple):
    """One exported file. The first marks held nothing but the size."""

    size: int
    sha256: str = ""
    collection: str = ""
    kind: str = ""
    time_ns: int | None = None


def marks_in(folder: Path) -> dict[str, Mark]:
    """By the file's name. None can be read from a damaged list, and then all files count as the user's."""
    try:
        listed = json.loads((folder / MARKS).read_bytes())
        return {name: Mark(own) if isinstance(own, int) else Mark(*own) for name, own in listed.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def save_marks(folder: Path, marks: Mapping[str, Mark]) -> None:
    """In place of all that the folder had."""
    if marks:
        write_bytes(folder / MARKS, json.dumps(marks).encode())
    else:
        with writing(folder):
            (folder / MARKS).unlink(missing_ok=True)


def exported_in(folder: Path) -> dict[str, int]:
    """The size of each file that an export wrote there. One that has another size now is the user's."""
    return {name: mark.size for name, mark in marks_in(folder).items()}
