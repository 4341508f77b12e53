"""A IIIF manifest, a collection of them, or one image's service."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from deslant_core.errors import SourceError
from deslant_core.formats import iiif
from deslant_core.phrases import some_of

from ...cache import digest
from ..access import FetchError, Link
from ..images import fetch_painting
from ..names import folder_for, name_for_link, name_for_path, name_for_service
from ..source import Contents, Item, Member, Members, Place, Receipt, Source, named_apart, naming

#: Levels of collections inside collections, and the documents that may be read to list them.
_DEEPEST, _MOST_DOCUMENTS = 8, 5000


class IiifSource(Source):
    """A page is named for its image, since many servers number their canvases anew when one is added."""

    noun = "a IIIF manifest"

    @staticmethod
    def fits(place: Place) -> bool:
        return place.opening.startswith(("{", "[")) or (place.ends_with(".json") and not place.opening.startswith("<"))

    def contents(self) -> Contents:
        document = self.place.document
        if self._kind == "Collection":
            raise SourceError(f"{self.link.shown} is a IIIF collection, which lists manifests; use `deslant archive`")
        if self._kind == "Image":
            return Contents(self.title, [self._item(self._own_service(), None, None)])
        manifest = iiif.read_manifest(self._root)
        self.check_count(len(manifest.canvases), "pages")
        if not any(canvas.painting for canvas in manifest.canvases):
            raise SourceError(f"{self.link.shown} is a IIIF manifest without images")
        items = [
            replace(self._item(own.painting, own.label, own.key), layout=self._layout(own))
            if own.painting
            else Item(f"no-image/{digest(own.key)[:12]}", None, label=own.label, source_id=own.key)
            for own in manifest.canvases
        ]
        composed = [own.label or own.key for own in manifest.canvases if own.other_paintings]
        notes = [f"Canvases with several images, of which the largest was read: {some_of(composed)}"] * bool(composed)
        kept = "manifest.json", document.data
        return Contents(manifest.label or self.title, named_apart(items), notes, [], manifest.right_to_left, kept)

    def members(self) -> Members:
        if self._kind != "Collection":
            return super().members()
        found: dict[str, Member] = {}
        for member in self._listed(self._root, self.place.document.link, 0, {self.link.address}):
            found.setdefault(member.name, member)
            self.check_count(len(found), "or more manifests")
        if not found:
            raise SourceError(f"{self.link.shown} is a IIIF collection without manifests")
        return Members(iiif.read_collection(self._root).label or self.title, list(found.values()), self.access.home)

    def fetch(self, item: Item, target: Path) -> Receipt:
        if not item.painting:
            return super().fetch(item, target)
        return fetch_painting(self.access, self.place.document.link, item.painting, target)

    @cached_property
    def _root(self) -> iiif.Node:
        with naming(self.link):
            return iiif.parse(self.place.document.data)

    @cached_property
    def _kind(self) -> str:
        with naming(self.link):
            return iiif.kind_of_document(self._root)

    def _own_service(self) -> iiif.Painting:
        with naming(self.link):
            service = iiif.read_service(self._root)
        is_here = self.link.is_web and self.link.keyless.endswith("/info.json")
        if not (address := self.link.address if is_here else service.id):
            raise SourceError(f"{self.link.shown} describes an image, but does not say where it is")
        return iiif.Painting(
            None, re.sub(r"/*(/info\.json)?(?=\?|$)", "", address), size=(service.width, service.height)
        )

    def _item(self, painting: iiif.Painting, label: str | None, key: str | None) -> Item:
        base, suffix = self.place.document.link, ".png" if painting.media_type == "image/png" else ".jpg"
        link, region = base.follow(str(painting.service or painting.url)), painting.region
        part = region and (region.numbers, region.relative)
        if painting.service:
            name = name_for_service(link, suffix, part)
        elif link.path and not Path(str(painting.url)).is_absolute() and not part:
            name = name_for_path(str(painting.url))
        else:
            name = name_for_link(link, suffix, part)
        version = digest(self.access.version(link), painting.size, part)
        return Item(name, link, version, label, key, painting=painting)

    def _layout(self, canvas: iiif.Canvas) -> Item | None:
        """A manifest has no groups, so any name in the setting asks for its ALTO."""
        if not (canvas.alto and self.access.settings.mets_layout):
            return None
        link = self.place.document.link.follow(canvas.alto)
        return Item("", link, digest(self.access.version(link)), is_scan=False)

    def _listed(self, root: iiif.Node | None, link: Link, depth: int, seen: set[str]) -> Iterator[Member]:
        """The manifests of the collection at `link`, unless it is at hand as `root`. No document is read twice."""
        if depth > _DEEPEST:
            raise SourceError(f"{self.link.shown} nests its collections over {_DEEPEST} levels deep")
        while root or link.address not in seen:
            seen.add(link.address)
            if len(seen) > _MOST_DOCUMENTS:
                raise SourceError(f"{self.link.shown} is made of over {_MOST_DOCUMENTS} documents; name a part of it")
            try:
                root, link = (root, link) if root else self._read(link)
            except FetchError as error:
                yield Member(folder_for(link.address), link, str(error))
                return
            collection = iiif.read_collection(root)
            self.check_count(collection.total, "manifests")
            for entry in collection.entries:
                there = link.follow(entry.url or "")
                if entry.is_collection and (entry.inline or entry.url):
                    yield from self._listed(entry.inline, link if entry.inline else there, depth + 1, seen)
                elif entry.url:  # a folder of files may move
                    yield Member(folder_for(entry.url if link.path else there.address), there)
            if not collection.more:
                return
            root, link = None, link.follow(collection.more)

    def _read(self, link: Link) -> tuple[iiif.Node, Link]:
        document = self.access.read(link)
        with naming(link):
            root = iiif.parse(document.data)
            if iiif.kind_of_document(root) != "Collection":
                raise SourceError("it is listed as a IIIF collection, but is none")
        return root, document.link
