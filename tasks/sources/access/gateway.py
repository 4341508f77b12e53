"""One way to read any link, within limits."""

import errno
import stat
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from deslant_core.formats.scans import kind_of
from deslant_core.settings import Settings

from ...jobs import stamp_of
from .faults import FetchError, Stopped
from .hosts import Host
from .links import Link
from .s3 import Buckets
from .tokens import Token
from .web import Answer, Web

Result = TypeVar("Result")

#: Bytes of a manifest, a METS file, a list or a layout. A manifest of ten thousand pages has a quarter of this.
_LARGEST_DOCUMENT = 64_000_000
#: Bytes after which it is plain whether a file is a scan.
_HEAD = 1024
_JPEG_END = b"\xff\xd9"
_BINARY = (b"PK\3\4", b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*", b"%PDF")


@dataclass(frozen=True)
class Document:
    """Its references are to be followed from `link`, which is where it was found in the end."""

    link: Link
    data: bytes


class Access:
    """For one collection or archive. `home` is the origin that gets the token; an `outer` one lends its hosts."""

    def __init__(self, settings: Settings, home: str | None, outer: "Access | None" = None) -> None:
        self.settings, self.home, self._is_outermost = settings, home, outer is None
        self.stopping = threading.Event()
        self._hosts: dict[str, Host] = outer._hosts if outer else {}
        self.buckets = Buckets(settings)
        self._web = Web(settings, Token(home), self._hosts, self.stopping)

    def close(self) -> None:
        """Stop any thread that still fetches."""
        self.stopping.set()
        for host in list(self._hosts.values()) if self._is_outermost else ():
            host.client.close()

    def try_again(self) -> None:
        """Ask hosts that were taken to be down."""
        self.buckets.try_again()
        for host in list(self._hosts.values()):
            host.try_again()

    def read(self, link: Link) -> Document:
        """A whole document."""

        def take(answer: Answer) -> Document:
            data = bytearray()
            for chunk in self._limited(link, answer.chunks, answer.size, is_scan=False):
                data += chunk
                if data.startswith(_BINARY):
                    raise FetchError(link.shown, "it is an image, a PDF or a ZIP; download it, and name the file")
            return Document(answer.link, bytes(data))

        return self._get(link, take, is_scan=False)

    def save(self, link: Link, target: Path, *, is_scan: bool = True) -> tuple[Link, dict[str, str]]:
        """Make `target` a copy, or for a local file a symbolic link.

        Returns where the redirects ended, and the marks for `has_changed`.
        """
        link.check()
        if link.path:
            _regular(link, link.path)
            target.unlink(missing_ok=True)
            try:
                target.symlink_to(link.path)
                return link, {}
            except OSError:  # not every system has them
                pass

        def take(answer: Answer) -> tuple[Link, dict[str, str]]:
            self.write(link, answer.chunks, answer.size, target, is_scan=is_scan)
            if not answer.is_framed and kind_of(target) == "jpeg" and _JPEG_END not in target.read_bytes()[-_HEAD:]:
                raise FetchError(link.shown, "the answer broke off", passing=True)
            return answer.link, answer.marks

        return self._get(link, take, is_scan=is_scan)

    def write(self, link: Link, chunks: Iterable[bytes], size: int | None, target: Path, *, is_scan: bool) -> None:
        """Store what came from `link`. What is too large, or does not begin as a scan, is refused at once."""
        self.check_stop()
        target.unlink(missing_ok=True)  # it may be a link to the user's file
        with target.open("xb") as file:
            for chunk in self._limited(link, chunks, size, is_scan=is_scan):
                file.write(chunk)
                if is_scan and file.tell() - len(chunk) < _HEAD <= file.tell():
                    file.flush()
                    _check_scan(link, target)
        if is_scan:
            _check_scan(link, target)

    def has_changed(self, link: Link, marks: dict[str, str]) -> bool:
        """Ask a web server, without taking the file. One that gives no marks seems never to change."""
        link.check()

        def take(answer: Answer) -> bool:
            return not answer.is_unchanged and any(answer.marks.get(name, own) != own for name, own in marks.items())

        return self._web.get(link, take, is_scan=True, unless=marks)

    def version(self, link: Link) -> str:
        """What changes with a file or an object, as far as can be known without fetching it."""
        with suppress(FetchError, OSError):
            link.check()
            if link.path:
                return f"{link.shown} {stamp_of(link.path)}"
            if link.scheme == "s3":
                return self.buckets.version(link)
        return link.plain

    def check_stop(self) -> None:
        """Before anything is written."""
        if self.stopping.is_set():
            raise Stopped

    def _get(self, link: Link, take: Callable[[Answer], Result], *, is_scan: bool) -> Result:
        link.check()
        if link.path:
            return take(Answer(link, _chunks_of(link, link.path), _regular(link, link.path), {}))
        return self._web.get(link, take, is_scan=is_scan) if link.is_web else self.buckets.get(link, take)

    def _limited(self, link: Link, chunks: Iterable[bytes], size: int | None, *, is_scan: bool) -> Iterator[bytes]:
        most, seen = self.settings.max_file_gb * 1e9 if is_scan else _LARGEST_DOCUMENT, 0
        limit = f"{most / 1e9:g} GB (max_file_gb)" if is_scan else f"{most / 1e6:g} MB"
        for chunk in chunks if (size or 0) <= most else ():
            self.check_stop()
            if (seen := seen + len(chunk)) > most:
                break
            yield chunk
        if max(seen, size or 0) > most:
            raise FetchError(link.shown, f"it is over the limit of {limit}")


def _check_scan(link: Link, path: Path) -> None:
    if kind_of(path) is None:
        with path.open("rb") as file:
            head = file.read(_HEAD).lower()
        what = "a web page, perhaps a login" if b"<html" in head else "no image" if head else "empty"
        raise FetchError(link.shown, f"it is {what}")


def _regular(link: Link, path: Path) -> int:
    """The size of a file. A pipe or a device would never end."""
    try:
        status = path.stat()
    except OSError as error:
        raise FetchError(link.shown, str(error.strerror), passing=error.errno == errno.EIO) from error
    if not stat.S_ISREG(status.st_mode):
        raise FetchError(link.shown, "it is no file")
    return status.st_size


def _chunks_of(link: Link, path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            yield from iter(partial(file.read, 1 << 20), b"")
    except OSError as error:
        raise FetchError(link.shown, str(error.strerror)) from error
