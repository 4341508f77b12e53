"""Which layout each page is given. A file that was made for a page stays with it when its scan is renamed or moved."""

import hashlib
import os
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from deslant_core.errors import DeslantError, LayoutError
from deslant_core.formats import StoredTables, layout_bytes
from deslant_core.formats.transcriptions import drawn_for

from ..catalogue import Catalogue, GivenLayout, KnownFile
from ..jobs import ScanFile, stamp_of
from .layouts import Matches, by_page_id, layout_files, match_layouts

#: A file, and the number of the page in it.
Offer = tuple[Path, int]


class GivenLayouts:
    """For one run. `linked` are those that the source names for its files; the user's `folder` or ZIP wins."""

    def __init__(self, catalogue: Catalogue, folder: Path | None, listed: list[ScanFile], linked: Matches) -> None:
        self._catalogue, self._folder, self._linked, self._asked = catalogue, folder or Path(), linked, set[str]()
        self.are_wanted = bool(folder or linked)
        paths = layout_files(folder, catalogue.workspace.out) if folder else []
        named = by_page_id(paths, catalogue.pages)
        self._by_id = {page_id: path for path, page_id in named.items()}
        self._paths = dict.fromkeys(path for path in paths if path not in named)
        self._now = match_layouts(self._folder, list(self._paths), listed) if self._paths else {}
        self._bearers: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        for page_id, page in catalogue.pages.items() if self._paths else ():
            for place in (*page.former, page.place):
                self._bearers[place].append(page_id)
        names = {source for source, _ in self._bearers} - {file.source for file in listed} - {""}
        gone = [ScanFile(name.encode(), ()) for name in sorted(names)]
        self._before = match_layouts(self._folder, list(self._paths), gone) if gone else {}

    def of(self, page_id: str, file: ScanFile, frame: int) -> tuple[Path, int, str] | None:
        """The page's layout, with the file's hash. The catalogue notes it."""
        page, offer = self._catalogue.pages[page_id], None
        if page_id in self._by_id:
            offer = self._by_id[page_id], 0
        for source, number in (page.place, *reversed(page.former)) if self._paths else ():
            name = file.name if source == file.source else source.encode()
            found = _offer(self._now, name, number) or _offer(self._before, name, number)
            if not offer and found and self._owner(found, (source, number), page_id) == page_id:
                offer = found
        if not offer and page.layout and (path := self._folder / page.layout.name) in self._paths:
            offer = (path, page.layout.number) if self._hash(path) == page.layout.sha256 else None
        noted = offer and GivenLayout(os.fspath(offer[0].relative_to(self._folder)), offer[1], self._hash(offer[0]))
        if noted != page.layout:
            self._catalogue.pages[page_id] = replace(page, layout=noted)
        offer = offer or _offer(self._linked, file.name, frame)
        return offer and (*offer, self._hash(offer[0]))

    def finish(self) -> None:
        """Forget the hashes that no page asked for."""
        for path in set(self._catalogue.layouts) - self._asked:
            del self._catalogue.layouts[path]

    def _owner(self, offer: Offer, place: tuple[str, int], asking: str) -> str | None:
        """Of the pages that lie or lay at the place which the file names: the one that it was, or was drawn for."""
        pages = self._catalogue.pages
        rivals = list(dict.fromkeys([asking, *self._bearers.get(place, ())]))
        if len(rivals) == 1:
            return asking
        for page_id in rivals:
            if (own := pages[page_id].layout) and (own.sha256, own.number) == (self._hash(offer[0]), offer[1]):
                return page_id
        with suppress(DeslantError), closing(StoredTables(self._catalogue.workspace.out)) as tables:
            if found := drawn_for(self._catalogue.workspace.out, *offer, tables.pages(rivals)):
                return found
        return next((own for own in rivals if pages[own].present and pages[own].place == place), None)

    def _hash(self, path: Path) -> str:
        """One that cannot be read is "unreadable": its page's own read fails on it, and says why."""
        name, known = os.fspath(path), self._catalogue.layouts
        self._asked.add(name)
        try:
            stamp = _stamp(path)
            if name not in known or known[name].stamp != stamp:
                known[name] = KnownFile(stamp, hashlib.sha256(layout_bytes(path)).hexdigest())
        except (OSError, LayoutError):
            return "unreadable"
        return str(known[name].sha256)


def _offer(matches: Matches, name: bytes, frame: int) -> Offer | None:
    own, whole = matches.get((name, frame)), matches.get(name)
    return (own, 0) if own else (whole, frame) if whole else None


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        return stamp_of(path)
    except NotADirectoryError:  # a member has that of its ZIP
        return _stamp(path.parent)
