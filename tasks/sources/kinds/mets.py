"""A METS file, as Kitodo, Goobi and OCR-D hand it over."""

import posixpath
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from deslant_core.errors import SettingsError, SourceError
from deslant_core.formats import iiif, mets
from deslant_core.phrases import some_of

from ...cache import digest
from ..access import Link
from ..images import fetch_painting
from ..names import folder_for, name_for_link, name_for_path, name_for_service
from ..source import Contents, Item, Member, Members, Place, Receipt, Source, named_apart, naming


class MetsSource(Source):
    """The volumes of an anchor file are the collections of an archive."""

    noun = "a METS file"

    @staticmethod
    def fits(place: Place) -> bool:
        return place.opening.startswith("<") or place.ends_with(".xml")

    def contents(self) -> Contents:
        book, settings = self._mets, self.access.settings
        self.check_count(len(book.pages), "pages")
        groups, notes = self._image_groups()
        layouts = self._named(settings.mets_layout, book.layout_groups(), "mets_layout", "ALTO or PAGE")
        items, others = [], []
        for page in book.pages:
            group, file = next(((own, file) for own in groups if (file := page.image(own))), (groups[0], None))
            others += [page.label or page.key] * (group != groups[0])
            items.append(self._item(page, file, page.layout(layouts) if layouts else None))
        notes += [f"Pages that the group {groups[0]} lacks were read from another: {some_of(others)}"] * bool(others)
        return Contents(book.label or self.title, named_apart(items), notes, document=("mets.xml", self._data))

    def members(self) -> Members:
        if self._mets.image_groups() or not self._mets.parts:
            return super().members()
        self.check_count(len(self._mets.parts), "volumes")
        found = {(name := folder_for(own)): Member(name, self._base.follow(own)) for own in self._mets.parts}
        return Members(self._mets.label or self.title, list(found.values()), self.access.home)

    def fetch(self, item: Item, target: Path) -> Receipt:
        if item.painting:
            return fetch_painting(self.access, self._base, item.painting, target)
        return super().fetch(item, target)

    @property
    def _base(self) -> Link:
        return self.place.document.link

    @property
    def _data(self) -> bytes:
        return self.place.document.data

    @cached_property
    def _mets(self) -> mets.Mets:
        with naming(self.link):
            if "<html" in self.place.opening.lower():
                raise SourceError("it is a web page; give the address of the IIIF manifest or the METS file")
            return mets.read_mets(self._data)

    def _image_groups(self) -> tuple[list[str], list[str]]:
        """The groups to take images from, the best first, and a note if a better one is out of reach."""
        book, ranked = self._mets, self._mets.image_groups()
        if not ranked and book.parts:
            raise SourceError(
                f"{self.link.shown} is an anchor file: it has no pages, and only points to the METS of its volumes "
                f"({some_of([self._base.follow(own).shown for own in book.parts])}); name one, or use `deslant archive`"
            )
        if not ranked:
            raise SourceError(f"{self.link.shown} is a METS file that gives none of its pages an image")
        if named := self._named(self.access.settings.mets_images, ranked, "mets_images", "images"):
            return [named], []
        # A thumbnail would give a poor result, where a missing master gives a clear error.
        usable = [group for group in ranked if not mets.is_too_small(group) and self._is_within_reach(group)]
        if not usable:
            return ranked[:1], []
        note = f"The files of the group {ranked[0]} are not to be had from here; {usable[0]} was read"
        return usable, [note] * (usable[0] != ranked[0])

    def _named(self, name: str | None, groups: list[str], setting: str, what: str) -> str | None:
        fitting = [own for own in groups if own == name] or [own for own in groups if own.lower() == str(name).lower()]
        if name and not fitting:
            raise SettingsError(
                f"{self.link.shown} has no group {name!r} of {what} ({setting}); it has {some_of(groups, 20) or 'none'}"
            )
        return fitting[0] if name else None

    def _is_within_reach(self, group: str) -> bool:
        return any(self._reachable(file) for page in self._mets.pages if (file := page.image(group)))

    def _reachable(self, file: mets.File) -> Link | None:
        """A copy on the disk comes before one on a server."""
        links = [link for reference in file.references for link in self._readings(reference)]
        here = (link for link in links if link.path and _is_file(link.path))
        return next(here, None) or next((link for link in links if link.is_web or link.scheme == "s3"), None)

    def _readings(self, reference: str) -> Iterator[Link]:
        """An absolute path may be one of the library's own machine, whose end leads from the METS file to a copy."""
        link = self._base.follow(reference)
        yield link
        if link.path:
            parts = unquote(reference).replace("\\", "/").removeprefix("file:").split("/")
            starts = range(len(parts)) if _is_absolute(reference) else [0]
            yield from (self._base.follow("/".join([".", *parts[start:]])) for start in starts)

    def _item(self, page: mets.Page, file: mets.File | None, layout: mets.File | None) -> Item:
        if file is None:
            return Item(f"no-image/{digest(page.key)[:12]}", None, label=page.label, source_id=page.key)
        link, version = self._located(file)
        given = Item("", *self._located(layout), is_scan=False) if layout else None
        painting = iiif.Painting(None, link.address.removesuffix("/info.json").rstrip("/")) if file.is_service else None
        # By the first reference, wherever the file was found, so that a page keeps its id.
        if painting:
            name = name_for_service(Link(str(painting.service)), ".jpg")
        elif _is_absolute(file.references[0]):
            name = name_for_link(Link(file.references[0]), ".jpg")
        else:
            name = name_for_path(posixpath.normpath(unquote(file.references[0]).replace("\\", "/")))
        if (
            not painting
            and link.is_web
            and iiif.service_in(link.address)
            and not re.search("/full/(full|max)/", link.address)
        ):
            painting, version = iiif.Painting(link.address), digest(version, "whole")  # its service has a larger copy
        return Item(name, link, version, page.label, page.key, given, painting=painting)

    def _located(self, file: mets.File) -> tuple[Link, str]:
        link = self._reachable(file) or self._base.follow(file.references[0])
        return link, digest(self.access.version(link), file.facts)


def _is_absolute(reference: str) -> bool:
    return reference.startswith(("/", "\\")) or ":" in reference.replace("\\", "/").partition("/")[0]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
