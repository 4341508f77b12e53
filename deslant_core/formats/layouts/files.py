"""Layout files, loose or in a ZIP. A member is named as if its ZIP were a folder: `export.zip/page/1.xml`."""

import os
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from ...errors import LayoutError

#: Bytes. A page with every glyph outlined takes a twentieth of this; a member that unpacks to more is no layout.
_LARGEST = 256 * 2**20
_UTF8_FLAG = 0x800


def zip_members(path: Path) -> list[Path]:
    """The files in a ZIP. Nothing is unpacked."""
    with _reading(path):
        return [path / name for name in _listed(path)[1]]


def layout_bytes(path: Path) -> bytes:
    """The content of a file or a member."""
    holder = None if path.exists() else next((parent for parent in path.parents if parent.is_file()), None)
    if holder is None:
        return path.read_bytes()
    with _reading(holder):
        archive, members = _listed(holder)
        member = members[path.relative_to(holder).as_posix()]
        if member.flag_bits & 1:
            raise LayoutError(f"{holder.name} needs a password; unpack it, and name the folder")
        with archive.open(member) as stream:
            data = stream.read(_LARGEST + 1)
    if len(data) > _LARGEST:
        raise LayoutError(f"layout {path.name} in {holder.name} unpacks to over {_LARGEST // 2**20} MB")
    return data


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, KeyError) as error:
        raise LayoutError(f"the layouts in {path.name} cannot be read: {error}") from error


def _listed(path: Path) -> tuple[zipfile.ZipFile, dict[str, zipfile.ZipInfo]]:
    status = path.stat()
    return _opened(path, (status.st_size, status.st_ctime_ns, os.getpid(), threading.get_ident()))


@lru_cache(maxsize=1)  # reading the directory anew for each page would take hours for a large export
def _opened(path: Path, _version: tuple[int, ...]) -> tuple[zipfile.ZipFile, dict[str, zipfile.ZipInfo]]:
    archive = zipfile.ZipFile(path)
    return archive, {member_name(member): member for member in archive.infolist() if not member.is_dir()}


def member_name(member: zipfile.ZipInfo) -> str:
    """A relative path that stays inside. Windows writes backslashes, and macOS writes UTF-8 without saying so."""
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))
