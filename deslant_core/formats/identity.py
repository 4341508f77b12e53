"""Telling files apart: by their names, whatever the file system, and by their content."""

import hashlib
import unicodedata
from collections.abc import Callable
from pathlib import Path


def caseless(name: str) -> str:
    """Names with the same result are one name on macOS or Windows."""
    return unicodedata.normalize("NFC", name).casefold()


def unique(name: str, used: set[str], key: Callable[[str], str] = str) -> str:
    """`name`, or it with a number if its `key` is among `used`, to which that of the result is added."""
    result, count = name, 1
    while key(result) in used:
        count += 1
        result = f"{name}_{count}"
    used.add(key(result))
    return result


def sha256_of(path: Path) -> str:
    """Read a piece at a time."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
