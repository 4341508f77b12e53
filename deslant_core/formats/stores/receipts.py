"""What exports have written: receipts in the output folder, and a hidden list beside exported images and PDFs."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import OutputError
from ..atomic import write_bytes, writing
from ..scans import EXTENSIONS

_MARK = ".deslant-export"


class Receipt(NamedTuple):
    """For one exported file. By it a later export knows its own, unchanged files."""

    sha256: str
    kind: str
    time_ns: int


def receipts_for(out: Path, folder: Path) -> dict[str, Receipt]:
    """By the files' paths in the folder that was exported to. Without them, all files count as the user's."""
    return {name: Receipt(*own) for name, own in _read(_receipts_path(out, folder)).items()}


def save_receipts(out: Path, folder: Path, receipts: Mapping[str, Receipt]) -> None:
    """In place of all for that folder. Results that cannot be written to can still be exported."""
    with suppress(OutputError):
        write_bytes(_receipts_path(out, folder), json.dumps(receipts).encode())


def mark_exported(paths: Iterable[Path]) -> None:
    """List these files in their folders, if a run could take them for scans. Those that are gone leave the list."""
    folders = defaultdict(list)
    for path in (own for own in paths if own.suffix.lower() in EXTENSIONS):
        folders[path.parent].append(path.name)
    for folder, names in folders.items():
        with writing(folder):
            sizes = exported_in(folder) | {
                name: os.path.getsize(folder / name) for name in names if (folder / name).exists()
            }
        write_bytes(
            folder / _MARK, json.dumps({name: own for name, own in sizes.items() if (folder / name).exists()}).encode()
        )


def exported_in(folder: Path) -> dict[str, int]:
    """The size of each file that an export wrote there. One that has another size now is the user's."""
    return _read(folder / _MARK)


def _receipts_path(out: Path, folder: Path) -> Path:
    """A folder inside the output folder moves with it."""
    out, folder = out.resolve(), folder.resolve()
    name = os.fsencode(folder.relative_to(out) if folder.is_relative_to(out) else folder)
    return out / "receipts" / f"{hashlib.sha256(name).hexdigest()[:16]}.json"


def _read(path: Path) -> dict[str, Any]:
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}
