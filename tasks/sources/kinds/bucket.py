"""A prefix of an S3 bucket, read as a folder would be."""

from dataclasses import replace
from pathlib import PurePosixPath

from deslant_core.errors import SourceError

from ...inputs import is_litter, natural, scans_among
from ..access import Link
from ..names import folder_for_prefix, name_for_path
from ..source import Contents, Item, Member, Members, Place, Source, named_apart

#: An address that ends so names a document in the bucket, which is a source of another kind.
_DOCUMENTS = (".json", ".xml", ".txt", ".zip")


class BucketSource(Source):
    """Each prefix below it is a collection of an archive."""

    noun = "a bucket"

    @staticmethod
    def fits(place: Place) -> bool:
        has_key = "/" in place.link.address.partition("://")[2]
        return place.link.scheme == "s3" and not (has_key and place.ends_with(*_DOCUMENTS))

    def contents(self) -> Contents:
        bucket, _, prefix = self.link.address.partition("://")[2].rstrip("/").partition("/")
        objects = self.access.buckets.objects(self.link)
        keys = {key[len(prefix) :].removeprefix("/") or PurePosixPath(key).name: key for key in objects}
        scans, ignored = scans_among(keys)
        if not scans:
            raise SourceError(f"no scans in {self.link.shown}" + f" ({len(ignored)} other files)" * bool(ignored))
        items = [
            Item(name_for_path(name), replace(self.link, address=f"s3://{bucket}/{keys[name]}"), objects[keys[name]])
            for name in scans
        ]
        return Contents(self._name, named_apart(items), ignored=ignored)

    def members(self) -> Members:
        prefixes, files = (
            sorted((name for name in names if name and not is_litter(name)), key=natural)
            for names in self.access.buckets.below(self.link)
        )
        if not prefixes:
            raise SourceError(f"{self.link.shown} has no prefixes below it; for a single collection use `deslant run`")
        return Members(self._name, [Member(folder_for_prefix(own), self._below(own)) for own in prefixes], None, files)

    @property
    def _name(self) -> str:
        return self.link.shown.rstrip("/").rpartition("/")[2]

    def _below(self, prefix: str) -> Link:
        return replace(self.link, address=f"{self.link.address.rstrip('/')}/{prefix}/")
