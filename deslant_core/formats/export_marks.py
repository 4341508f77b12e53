"""The hidden file by which a run knows an export's images and PDFs from scans. It lists their names and sizes."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from .atomic import write_bytes, writing
from .scans import EXTENSIONS

_MARK = ".deslant-export"


def mark_exported(paths: Iterable[Path]) -> None:
    """Add these files to the mark of their folder, if they could be taken for scans."""
    folders = defaultdict(list)
    for path in (own for own in paths if own.suffix.lower() in EXTENSIONS):
        folders[path.parent].append(path)
    for folder, own in folders.items():
        with writing(folder):
            sizes = {path.name: os.path.getsize(path) for path in own}
        write_bytes(folder / _MARK, json.dumps(exported_in(folder) | sizes).encode())


def exported_in(folder: Path) -> dict[str, int]:
    """The size of each file that an export wrote there. One that has another size now is the user's."""
    try:
        found = json.loads((folder / _MARK).read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}
