"""`OUT/fetched`: the scans and layouts that came from a source, and its document."""

import time
from dataclasses import asdict, replace
from pathlib import Path

from deslant_core.formats import replacing, sha256_of

from ..catalogue import Catalogue, Kept
from ..jobs import on_disk
from ..workspace import Workspace
from .source import Contents, Item, Source

_DAY_S = 86_400


def stored_path(workspace: Workspace, item: Item) -> Path:
    """Where an item's file belongs."""
    return workspace.fetched / on_disk(_place(item))


class Store:
    """For a folder that is claimed."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._workspace, self._catalogue, self._fetched = catalogue.workspace, catalogue, catalogue.fetched

    def knows(self, item: Item) -> bool:
        """Whether it was ever fetched, in any version."""
        return _place(item) in self._fetched

    def path(self, item: Item) -> Path:
        """Where its file belongs."""
        return stored_path(self._workspace, item)

    def kept(self, item: Item) -> Kept | None:
        """What is known of it, if it was fetched in this version."""
        kept = self._fetched.get(_place(item))
        return kept if kept and kept.version == item.version else None

    def holds(self, item: Item) -> bool:
        """Whether its file is here, in this version."""
        try:
            return (kept := self.kept(item)) is not None and self.path(item).stat().st_size == kept.size
        except OSError:
            return False

    def is_due(self, item: Item, days: float) -> bool:
        """Whether its web server should be asked if it has changed."""
        kept = self.kept(item)
        return bool(kept and kept.probe and not 0 < time.time() - kept.checked < days * _DAY_S)

    def fetch(self, source: Source, item: Item) -> None:
        """The earlier file stays until the new one is whole, and is noted once it is in its place."""
        with replacing(self.path(item), self._workspace.scratch) as temporary:
            receipt = source.fetch(item, temporary)
            size, sha256 = temporary.stat().st_size, None if temporary.is_symlink() else sha256_of(temporary)
            source.access.check_stop()
        self._catalogue.note_fetched(_place(item), Kept(item.version, size, sha256, time.time(), **asdict(receipt)))

    def confirm(self, item: Item, kept: Kept) -> None:
        """Its source says that it has not changed."""
        self._catalogue.note_fetched(_place(item), replace(kept, checked=time.time()))

    def settle(self, contents: Contents) -> None:
        """After a run, keep the source's document."""
        if contents.document:
            path, data = self._workspace.fetched / contents.document[0], contents.document[1]
            if not path.is_file() or path.read_bytes() != data:
                self._workspace.write(path, data)


def _place(item: Item) -> str:
    return f"{'scans' if item.is_scan else 'layouts'}/{item.name}"
