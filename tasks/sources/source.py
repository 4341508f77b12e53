"""What every kind of source is: something that lists pages and fetches one, or lists collections."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import ClassVar

import webencodings

from deslant_core.errors import SourceError
from deslant_core.formats import iiif

from .access import Access, Document, FetchError, Link, key_names, without_keys
from .names import apart, title_of

#: Of one source: pages, or collections. Ten times the longest real manifests.
MOST_ENTRIES = 100_000
_HEAD = 1024


@dataclass(frozen=True)
class Item:
    """A file to fetch. It is kept under `name`, and fetched again when its `version` differs.

    `link` is None for a page that has no image.
    """

    name: str
    link: Link | None
    version: str = ""
    label: str | None = None
    source_id: str | None = None  # of its canvas or `div`
    layout: "Item | None" = None
    is_scan: bool = True
    painting: iiif.Painting | None = None  # where there is more to it than to take the link
    inner: int = 0  # which of the source's own files it is


@dataclass(frozen=True)
class Receipt:
    """A web server can be asked whether `probe` still has these `marks`. A `remark` is for the user."""

    probe: str | None = None
    marks: dict[str, str] = field(default_factory=dict)
    remark: str | None = None


@dataclass(frozen=True)
class Contents:
    """A collection's items, in order. `document` is kept for the exports, under the name that comes with it."""

    name: str
    items: list[Item]
    notes: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    right_to_left: bool = False
    document: tuple[str, bytes] | None = None

    def without_keys(self, link: Link) -> "Contents":
        """As it may be stored. What was a key in the source's own `link` or in an image's is one in any address."""
        links = [link, *(own.link for item in self.items for own in (item, item.layout) if own and own.link)]
        images = (item.painting.url for item in self.items if item.painting and item.painting.url)
        names = {
            name for address in (*(own.address for own in links if own.is_web), *images) for name in key_names(address)
        }
        items = [replace(own, source_id=own.source_id and without_keys(own.source_id, names)) for own in self.items]
        name, data = self.document or ("", b"")
        document = self.document and (name, without_keys(data.decode("latin-1"), names).encode("latin-1"))
        return replace(self, items=items, document=document)


@dataclass(frozen=True)
class Member:
    """A collection, and the name of its folder. With a `fault`, it is a part of the archive that was not listed."""

    name: str
    link: Link
    fault: str | None = None


@dataclass(frozen=True)
class Members:
    """An archive's collections. `home` is the origin that gets the token."""

    name: str
    members: list[Member]
    home: str | None
    ignored: list[str] = field(default_factory=list)


class Place:
    """What the user named. It is read only as far as is needed to tell its kind."""

    def __init__(self, link: Link, access: Access) -> None:
        self.link, self.access = link, access

    def ends_with(self, *suffixes: str) -> bool:
        """Whatever the case of its name."""
        return self.link.address.lower().endswith(suffixes)

    @cached_property
    def document(self) -> Document:
        """All of it."""
        return self.access.read(self.link)

    @cached_property
    def head(self) -> bytes:
        """Its first bytes."""
        if not self.link.path:
            return self.document.data[:_HEAD]
        try:
            with self.link.path.open("rb") as file:
                return file.read(_HEAD)
        except OSError as error:
            raise FetchError(self.link.shown, str(error.strerror)) from error

    @cached_property
    def opening(self) -> str:
        """Its first characters."""
        return webencodings.decode(self.head, "utf-8")[0].lstrip()


class Source:
    """A kind overrides `fits`, and `contents` or `members` or both."""

    #: How it is called in messages.
    noun: ClassVar[str]

    def __init__(self, place: Place) -> None:
        self.place, self.link, self.access = place, place.link, place.access
        self.title = title_of(place.link.address)

    @staticmethod
    def fits(place: Place) -> bool:
        """Whether the place is of this kind."""
        raise NotImplementedError

    def contents(self) -> Contents:
        """Its pages. Finding none is an error, so that nothing is wiped."""
        raise SourceError(f"{self.link.shown} is no scan; if it is {self.noun}, use `deslant archive`")

    def members(self) -> Members:
        """Its collections."""
        raise SourceError(f"{self.link.shown} is {self.noun}, which is one collection; use `deslant run`")

    def fetch(self, item: Item, target: Path) -> Receipt:
        """Make `target` the item's file. Several threads call this at once."""
        assert item.link
        _, marks = self.access.save(item.link, target, is_scan=item.is_scan)
        return Receipt(item.link.keyless if item.link.is_web else None, marks)

    def close(self) -> None:
        """Let go of what is open."""

    def check_count(self, count: int, what: str) -> None:
        """Refuse more than a source may list."""
        if count > MOST_ENTRIES:
            raise SourceError(f"{self.link.shown} lists {count:,} {what}, which is over the limit of {MOST_ENTRIES:,}")


@contextmanager
def naming(link: Link) -> Iterator[None]:
    """Put a document's address before what is wrong with it."""
    try:
        yield
    except FetchError:
        raise
    except SourceError as error:
        raise FetchError(link.shown, str(error)) from error


def named_apart(items: Sequence[Item]) -> list[Item]:
    """The items, of which no two have one name. A layout is named for its page."""
    names = apart([item.name for item in items], [item.link.plain if item.link else "" for item in items])
    return [
        replace(item, name=name, layout=item.layout and replace(item.layout, name=f"{name}.xml"))
        for item, name in zip(items, names, strict=True)
    ]
