"""Addresses, each with how far the document that named it may lead."""

import os
import posixpath
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from urllib.parse import unquote, urljoin

from deslant_core.errors import SettingsError
from deslant_core.formats import as_label

from ...jobs import on_disk
from .faults import FetchError
from .keys import is_granting, may_be_key

#: One letter is a Windows drive.
_SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+):")
_LOGIN = re.compile(r"^([\w+.-]+://)[^/?#]*@")
#: Holds the key of the address that the user gave, so that the flow's parameter need not.
ADDRESS_VARIABLE = "DESLANT_ADDRESS"
#: Characters. Servers take no more.
_LONGEST = 8000


class Reach(IntEnum):
    """Each includes those before it."""

    PUBLIC = 0  # public hosts
    PRIVATE = 1  # hosts of a private network, and this machine's ports
    LOCAL = 2  # files and any bucket: only the user and the user's own files lead here


@dataclass(frozen=True)
class Link:
    """A URL or an absolute path. A document in a `bucket` may also lead to the rest of that."""

    address: str
    reach: Reach = Reach.LOCAL
    bucket: str | None = None

    @property
    def scheme(self) -> str:
        """In lower case; `file` for a path."""
        return found[1].lower() if (found := _SCHEME.match(self.address)) else "file"

    @property
    def is_web(self) -> bool:
        """Whether it is HTTP or HTTPS."""
        return self.scheme in ("http", "https")

    @property
    def path(self) -> Path | None:
        """The file, if it is one that may be read."""
        is_file = self.scheme == "file" and self.reach == Reach.LOCAL and "\0" not in self.address
        return Path(self.address) if is_file else None

    @property
    def plain(self) -> str:
        """The address without a password or a known signature. It may hold another key, so store only its hash."""
        return self._without(is_granting)

    @property
    def keyless(self) -> str:
        """The address without anything that could be a key."""
        return self._without(may_be_key)

    @property
    def shown(self) -> str:
        """For messages and tables."""
        text = self.keyless.encode(errors="backslashreplace").decode()
        return text if text.isprintable() and len(text) <= _LONGEST else as_label(text) or ""

    def below(self, path: str) -> "Link":
        """A request to the service at this address, with its key."""
        place, mark, query = self.address.partition("?")
        is_keyed = self.is_web and query and all(map(may_be_key, query.split("&")))
        return self.follow(f"{place}/{path}{mark}{query}" if is_keyed else f"{self.address}/{path}")

    def with_keys_of(self, other: "Link") -> "Link":
        """A stored address, which has no keys, with those of another."""
        keys = [own for own in other.address.partition("?")[2].split("&") if other.is_web and may_be_key(own)]
        address = self.keyless + ("&" if "?" in self.keyless else "?") * bool(keys) + "&".join(keys)
        return replace(self, address=other.address if self.keyless == other.keyless else address)

    def _without(self, is_unwanted: Callable[[str], bool]) -> str:
        if not self.is_web:
            return _LOGIN.sub(r"\1", self.address)
        place, _, query = _LOGIN.sub(r"\1", self.address).partition("#")[0].partition("?")
        kept = "&".join(part for part in query.split("&") if not is_unwanted(part))
        return f"{place}?{kept}" if kept else place

    def follow(self, reference: str) -> "Link":
        """Where a reference in this document leads. Whether it may is for `check` to say."""
        if self.path and reference.lower().startswith("file:"):
            address = str(self.path.parent / on_disk(_path_in(reference)))
        elif _SCHEME.match(reference):
            address = reference
        elif self.path:
            address = os.path.normpath(self.path.parent / on_disk(reference))
        elif self.scheme == "s3":
            address = f"s3://{posixpath.normpath(posixpath.join(posixpath.dirname(self.address[5:]), reference))}"
        else:
            address = reference
            with suppress(ValueError):
                address = urljoin(self.address, reference)
        return replace(self, address=address)

    def check(self) -> None:
        """Refuse what may not be opened. A web host is judged later, by the addresses that its name has."""
        if self.scheme == "file" and not self.path:
            cause = "it is no file name" if self.reach == Reach.LOCAL else "a remote document may not name a local file"
        elif self.scheme == "s3" and self.reach < Reach.LOCAL and self.address[5:].partition("/")[0] != self.bucket:
            cause = "a remote document may not name another bucket than its own"
        elif not self.is_web and self.scheme not in ("file", "s3"):
            cause = f"{self.scheme}: addresses are not read, only files, http, https and s3"
        elif _LOGIN.match(self.address):
            cause = "an address may not hold a user or a password; put a token in DESLANT_TOKEN"
        elif len(self.address) > _LONGEST:
            cause = f"the address has over {_LONGEST} characters"
        else:
            return
        raise FetchError(self.shown, cause)


def is_url(location: object) -> bool:
    """Whether what the user gave is no path."""
    return isinstance(location, str) and bool(
        (found := _SCHEME.match(location)) and location[found.end() :][:2] == "//"
    )


def link_to(location: "str | os.PathLike[str]") -> Link:
    """What the user named. It means the same in any working directory."""
    text = os.fspath(location)
    if not is_url(text) or text.lower().startswith("file:"):
        return Link(os.path.realpath(_path_in(text) if is_url(text) else text))
    if Link(whole := os.environ.get(ADDRESS_VARIABLE, "")).keyless == text:
        text = whole
    try:
        Link(text).check()
    except FetchError as error:
        raise SettingsError(str(error)) from None
    return Link(text)


def as_parameter(location: "str | os.PathLike[str]") -> str:
    """What the user named, for a flow. Prefect stores that, so a key goes by the environment instead."""
    link = link_to(location)
    if link.keyless != link.address:
        os.environ[ADDRESS_VARIABLE] = link.address
    return link.keyless


def _path_in(url: str) -> str:
    """`file://images/1.tif` is no proper URL, but OCR-D wrote it for a relative path."""
    path = re.sub(r"^file:(//(localhost(?=/))?)?", "", unquote(url), flags=re.IGNORECASE)
    return re.sub(r"^/+", "" if re.match(r"/+[A-Za-z]:", path) else "/", path)
