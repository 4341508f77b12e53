"""Where the files of an export go: a folder or a ZIP."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..atomic import replacing, write_bytes
from ..export_marks import mark_exported


@contextmanager
def folder_or_zip(target: Path) -> Iterator[Callable[[str, bytes], None]]:
    """A function that stores a file by its name. A ZIP appears only once it is whole."""
    if target.suffix.lower() != ".zip":
        with _folder(target) as put:
            yield put
        return
    with replacing(target) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield lambda name, data: archive.writestr(
            name, data, zipfile.ZIP_DEFLATED if name.endswith((".xml", ".txt", ".json")) else zipfile.ZIP_STORED
        )


@contextmanager
def _folder(target: Path) -> Iterator[Callable[[str, bytes], None]]:
    written = []

    def put(name: str, data: bytes) -> None:
        write_bytes(target / name, data)
        written.append(target / name)

    try:
        yield put
    finally:
        mark_exported(written)
