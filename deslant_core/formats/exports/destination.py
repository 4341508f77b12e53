"""Where the files of an export go: a folder or a ZIP."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..atomic import replacing, write_bytes


@contextmanager
def folder_or_zip(target: Path) -> Iterator[Callable[[str, bytes], None]]:
    """A function that stores a file by its name. A ZIP appears only once it is whole."""
    if target.suffix.lower() != ".zip":
        yield lambda name, data: write_bytes(target / name, data)
        return
    with replacing(target) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield lambda name, data: archive.writestr(
            name, data, zipfile.ZIP_DEFLATED if name.endswith((".xml", ".txt", ".json")) else zipfile.ZIP_STORED
        )
