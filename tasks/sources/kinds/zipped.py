"""A ZIP on the disk, read as a folder would be."""

import threading
import zipfile
import zlib
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path

from deslant_core.errors import SourceError
from deslant_core.formats import member_name

from ...inputs import scans_among
from ..access import FetchError, Link
from ..names import name_for_path
from ..source import Contents, Item, Place, Receipt, Source, named_apart

#: Scans that unpack to over a gigabyte in all may be this many times their ZIP. Raw bilevel pages reach about 50.
_MOST_GROWTH, _HARMLESS_BYTES = 200, 1e9
#: Only these are unpacked a bounded piece at a time.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)


class ZipSource(Source):
    """A member has changed when its checksum or its size has."""

    noun = "a ZIP"

    def __init__(self, place: Place) -> None:
        super().__init__(place)
        self._opening = threading.Lock()  # reading members side by side is safe; opening and closing them is not

    @staticmethod
    def fits(place: Place) -> bool:
        return bool(place.link.path) and (place.ends_with(".zip") or place.head.startswith(b"PK\3\4"))

    def contents(self) -> Contents:
        members = self._archive.infolist()
        self.check_count(len(members), "files")
        # Of two with one name, unpacking leaves the later.
        numbers = {member_name(own): n for n, own in enumerate(members) if not own.filename.endswith(("/", "\\"))}
        scans, ignored = scans_among(numbers)
        if not scans:
            raise SourceError(f"no scans in {self.link.shown}" + f" ({len(ignored)} other files)" * bool(ignored))
        size, unpacked = Path(self.link.address).stat().st_size, sum(members[numbers[name]].file_size for name in scans)
        if unpacked > max(_MOST_GROWTH * size, _HARMLESS_BYTES):
            raise SourceError(
                f"{self.link.shown} would unpack to {unpacked / 1e9:.1f} GB, over {_MOST_GROWTH} times its size; "
                "if that is right, unpack it and name the folder"
            )
        items = [
            Item(name_for_path(name), Link(f"{self.link.address}/{name}"), f"{own.CRC} {own.file_size}", inner=number)
            for name in scans
            for number in [numbers[name]]
            for own in [members[number]]
        ]
        return Contents(Path(self.link.shown).stem, named_apart(items), ignored=ignored)

    def fetch(self, item: Item, target: Path) -> Receipt:
        assert item.link
        member = self._archive.infolist()[item.inner]
        if member.flag_bits & 1 or member.compress_type not in _METHODS:
            cause = "it needs a password" if member.flag_bits & 1 else "it is packed by an unusual method"
            raise FetchError(item.link.shown, f"{cause}; unpack the ZIP, and name the folder")
        self.access.write(item.link, self._chunks(item.link, member), member.file_size, target, is_scan=True)
        return Receipt()

    def close(self) -> None:
        if "_archive" in self.__dict__:
            with self._opening:
                self._archive.close()

    def _chunks(self, link: Link, member: zipfile.ZipInfo) -> Iterator[bytes]:
        """No more than the stated size comes out, and the checksum must agree."""
        try:
            with self._opening:
                stream = self._archive.open(member)
            try:
                yield from iter(partial(stream.read, 1 << 20), b"")
            finally:
                with self._opening:
                    stream.close()
        except (OSError, *_DAMAGED) as error:
            raise FetchError(link.shown, f"it is damaged in the ZIP: {error}") from error

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        try:
            return zipfile.ZipFile(self.link.address)
        except OSError as error:
            raise FetchError(self.link.shown, str(error.strerror or error)) from error
        except _DAMAGED as error:
            raise FetchError(self.link.shown, f"the ZIP is damaged, or still being copied: {error}") from error
