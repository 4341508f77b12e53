"""Which pages the reviewer's overrides are for. A row that names a file stays with the pages that it first met."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from deslant_core.formats import Override, Sheet, page_name, read_sheet

from ..jobs import ScanFile
from .database import Catalogue
from .entries import Place
from .identities import Identities


class Decisions:
    """For one run. Each cell of a row is a decision of its own, so that adding one to a row moves no other."""

    def __init__(
        self, catalogue: Catalogue, path: Path | None, listed: Sequence[ScanFile], encoding: str | None = None
    ) -> None:
        self._catalogue, self._path = catalogue, path
        self._names = {page_name(file.source): file for file in listed} if path else {}
        self.sheet = read_sheet(path, self._names, encoding) if path else Sheet()
        self._cells = {
            name: _cells(name, own) for name, own in self.sheet.overrides.items() if name not in catalogue.pages
        }
        self._bound = {key: catalogue.decisions.get(key, ()) for cells in self._cells.values() for key in cells}
        self._bind_to_last_run()
        self._by_page: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for key, page_ids in self._bound.items():
            for page_id in page_ids:
                self._by_page[page_id][key] = None
        self._decided: defaultdict[Place, list[str]] = defaultdict(list)
        unbound = {name for name, cells in self._cells.items() if not all(map(self._bound.get, cells))}
        for page_id, page in catalogue.pages.items() if self.sheet.overrides else ():
            is_named = page_id in self.sheet.overrides or (unbound and page_name(page.source) in unbound)
            for copy in page.copies if is_named or page_id in self._by_page else ():
                self._decided[copy].append(page_id)

    def meet(self, file: ScanFile, page_ids: Sequence[str], new: Collection[str]) -> None:
        """Bind the cells that name this file for the first time. Those for a whole book take in its `new` pages."""
        keys = [key for key in self._cells.get(page_name(file.source), ()) if not self._bound[key]]
        if new and len(page_ids) > 1:
            shared = (key for page_id in page_ids for key in self._by_page.get(page_id, ()))
            for key in {key for key in shared if self._bound[key][1:] or json.loads(key)[0] == page_name(file.source)}:
                self._bind(key, [page_id for page_id in page_ids if page_id in new])
        for key in keys:
            self._bind(key, page_ids)
        for page_id in new:
            page = self._catalogue.pages[page_id]
            if originals := tuple(own for copy in page.copies for own in self._decided.get(copy, ())):
                self._catalogue.pages[page_id] = replace(page, copy_of=originals)

    def of(self, page_id: str) -> Override | None:
        """A row for one page hides the rows for its whole file."""
        if page_id in self.sheet.overrides:
            return self.sheet.overrides[page_id]
        page = self._catalogue.pages.get(page_id)
        cells = dict(json.loads(key)[1:] for key in self._by_page.get(page_id, ()))
        return Override(**cells) if cells else page.decided if page and page.foreign else None

    def inherited(self, page_id: str, file: ScanFile, identities: Identities) -> Override:
        """For a page without a row: that of its original, which has left. A twin that was skipped as such is none.

        A file that replaces one which was left out is left out too, since it may be a new scan of that.
        """
        pages = self._catalogue.pages
        originals = (
            own for own in identities.originals(page_id) if own in pages[page_id].copy_of or pages[own].foreign
        )
        displaced = map(self.of, identities.displaced(page_id) if len(file.frames) == 1 else ())
        return next(filter(None, map(self.of, originals)), Override(skip=any(own and own.skip for own in displaced)))

    def store(self) -> None:
        """Put the bindings in the catalogue. Those of cells that were deleted or changed go."""
        for key in set(self._catalogue.decisions) - set(self._bound):
            del self._catalogue.decisions[key]
        self._catalogue.decisions.update({key: page_ids for key, page_ids in self._bound.items() if page_ids})

    def notes(self, successors: Mapping[str, str]) -> list[str]:
        """About the rows that do not mean what they seem to. `successors` carry on the work of pages that have left."""
        pages, notes = self._catalogue.pages, []
        for name in self.sheet.overrides:
            ids = [name] if name in pages else [own for key in self._cells.get(name, ()) for own in self._bound[key]]
            heirs = (pages[successors.get(page_id, page_id)] for page_id in ids)
            sources = sorted({page.source for page in heirs if page.present})
            if not ids and name not in self._names:
                notes.append(f"{self._path}: no page is named {name!r}")
            elif ids and not sources:
                notes.append(f"{self._path}: the row {name!r} is for a page that is no longer there")
            elif name in self._names and ids and list(map(page_name, sources)) != [name]:
                notes.append(
                    f"{self._path}: the row {name!r} stays with its page, which is now in {', '.join(sources)}"
                )
        return notes

    def _bind(self, key: str, page_ids: Sequence[str]) -> None:
        self._bound[key] = tuple(dict.fromkeys([*self._bound[key], *page_ids]))
        for page_id in page_ids:
            self._by_page[page_id][key] = None

    def _bind_to_last_run(self) -> None:
        """A name that was typed before its file changed means the pages that the last run knew by it."""
        if not self._path or all(self._bound.values()):
            return
        written, bearers = self._path.stat().st_mtime_ns, defaultdict[str, list[str]](list)
        for page_id, page in self._catalogue.pages.items():
            bearers[page_name(page.source)] += [page_id] * page.present
        for name, cells in self._cells.items():
            file = self._names.get(name)
            if not (file and file.stamp and file.stamp[2] < written):
                self._bound |= {key: tuple(bearers[name]) for key in cells if not self._bound[key]}


def _cells(name: str, override: Override) -> list[str]:
    return [json.dumps([name, column, value]) for column, value in override.cells.items()]
