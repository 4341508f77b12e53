"""Which known page each frame of a file is. An id stays with its leaf, and so does all that is stored under it."""

from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from deslant_core.formats.stores import sketches

from ..jobs import ScanFile
from ..workspace import preview_paths
from .database import Catalogue
from .entries import KnownPage, Place

#: From frames of files to their sketches. One that cannot be read has an empty one.
Sketcher = Callable[[Sequence[tuple[ScanFile, int]]], list[bytes]]


class Identities:
    """For one run over the files with the `listed` names. They may become known in several lots."""

    def __init__(self, catalogue: Catalogue, listed: Collection[str], sketcher: Sketcher) -> None:
        self._catalogue, self._pages, self._sketcher = catalogue, catalogue.pages, sketcher
        self._recent = {page_id for page_id, page in self._pages.items() if page.present}
        #: By source: the ids of the frames of each file that was seen, and of those of the last run that are to come.
        self._seen: dict[str, list[str]] = {}
        self._awaited: defaultdict[str, list[str]] = defaultdict(list)
        #: The pages that no file has claimed or is expected to.
        self._free: dict[str, None] = {}
        for page_id, page in self._pages.items():
            if page.present and page.source in listed:
                self._awaited[page.source].append(page_id)
            else:
                self._free[page_id] = None
        self._free_copies: dict[Place, list[str]] = {}

    def of(self, file: ScanFile) -> list[str]:
        """The ids of the frames of a file that was identified or kept."""
        return self._seen[file.source]

    def keep(self, file: ScanFile) -> list[str]:
        """It cannot be looked at now, and has the pages that it had."""
        awaited = sorted(self._awaited.pop(file.source, ()), key=lambda page_id: self._pages[page_id].frame)
        return self._seen.setdefault(file.source, awaited)

    def identify(self, files: Sequence[ScanFile]) -> None:
        """By the file's hash; else by the look of the page, anywhere; else by its place, if it may be a new scan."""
        for file in files:
            self._free |= dict.fromkeys(self._seen.pop(file.source, []) + self._awaited.pop(file.source, []))
        slots = {(file.source, frame): file for file in files for frame in range(len(file.frames))}
        lot = _Lot(self._catalogue, self._free, slots)
        lot.match(self._hashes, lambda place: (slots[place].sha256, place[1]))
        if lot.open and self._free:
            self._by_look(lot)
        earlier = lot.last_at()
        for place in lot.open:
            page_id = lot.found[place] = slots[place].page_id(place[1], self._pages)
            self._pages[page_id] = KnownPage(*place, None, replaces=earlier.get(place))
        for place, page_id in lot.found.items():
            self._move(page_id, place, slots[place], lot.drawn.get(place))
        self._seen |= {file.source: [lot.found[file.source, n] for n in range(len(file.frames))] for file in files}
        self._free_copies = defaultdict(list)
        for page_id in self._free:
            if (page := self._pages[page_id]).present:
                self._pages[page_id] = replace(page, present=False)
            for copy in page.copies:
                self._free_copies[copy].append(page_id)

    def originals(self, page_id: str) -> list[str]:
        """The pages that have left, and had these very pixels: as when a scan was copied, and deleted a day later."""
        copies = self._pages[page_id].copies if self._free_copies else ()
        return list(dict.fromkeys(own for copy in copies for own in self._free_copies.get(copy, ())))

    def displaced(self, page_id: str) -> list[str]:
        """The pages that have left, and whose place this one took. It may be a new scan that was not recognised."""
        earlier = self._pages[page_id].replaces
        return [*self.displaced(earlier), earlier] if earlier in self._free and earlier else []

    def sketch_of(self, page_id: str) -> bytes | None:
        """The stored one, or else one from the page's preview, which is then stored."""
        if (sketch := self._catalogue.sketch(page_id)) is not None:
            return sketch
        thumbnail = self._catalogue.workspace.out / preview_paths(page_id)["thumb"]
        if thumbnail.is_file() and (sketch := sketches.sketch_of(thumbnail.read_bytes())):
            self._catalogue.keep_sketch(page_id, sketch)
        return sketch or None

    def finish(self) -> None:
        """After the pages' work, while their previews are there."""
        self.identify([])
        for page_id in {own for ids in self._seen.values() for own in ids} - self._catalogue.sketched():
            self.sketch_of(page_id)

    def _hashes(self, page_id: str) -> list[object]:
        page = self._pages[page_id]
        return [(page.sha256, page.frame), *page.copies]

    def _by_look(self, lot: "_Lot") -> None:
        known = {page_id: sketch for page_id in self._free if (sketch := self.sketch_of(page_id))}
        if known:
            drawn = self._sketcher([(lot.slots[place], place[1]) for place in lot.open])
            lot.drawn = dict(zip(lot.open, drawn, strict=True))
            lot.match(lambda page_id: [known[page_id]] if page_id in known else [], lot.drawn.__getitem__)
        # Forms look much alike, so a page that left long ago must come back with its very pixels.
        recent = [page_id for page_id in self._free if page_id in known and page_id in self._recent]
        places = [place for place in lot.open if lot.drawn.get(place)]
        if recent and places:
            best = sketches.most_alike([lot.drawn[place] for place in places], [known[own] for own in recent])
            last = lot.last_at()
            for (likeness, at), place in sorted(zip(best, places, strict=True), reverse=True):
                # Of twins, the one that lay there.
                page_id = last[place] if known.get(last.get(place, "")) == known[recent[at]] else recent[at]
                if likeness >= sketches.ALIKE and page_id in self._free:
                    lot.take(place, page_id)
        for place, page_id in lot.by_place():
            old, new = known.get(page_id), lot.drawn.get(place)
            if page_id in self._free and (not (old and new) or sketches.is_new_scan(old, new)):
                lot.take(place, page_id)

    def _move(self, page_id: str, place: Place, file: ScanFile, sketch: bytes | None) -> None:
        page, copy = self._pages[page_id], (file.sha256 or "", place[1])
        is_known = (page.sha256, page.frame) == copy or copy in page.copies
        if is_known or not file.sha256 or sketch == b"":  # a damaged scan leaves what is known of the good one
            copies = page.copies
        else:
            copies = (*page.copies, copy) if sketch and sketch == self._catalogue.sketch(page_id) else (copy,)
        if sketch:
            self._catalogue.keep_sketch(page_id, sketch)
        former = tuple(own for own in dict.fromkeys([*page.former, page.place]) if own != place)
        if (place, file.sha256, copies, True) != (page.place, page.sha256, page.copies, page.present):
            self._pages[page_id] = replace(
                page, source=place[0], frame=place[1], sha256=file.sha256, copies=copies, former=former, present=True
            )


class _Lot:
    """Frames that are being matched with the `free` pages. Each match takes its page out of those."""

    def __init__(self, catalogue: Catalogue, free: dict[str, None], slots: dict[Place, ScanFile]) -> None:
        self._pages, self._free, self.slots = catalogue.pages, free, slots
        self.open, self.found, self.drawn = dict.fromkeys(slots), dict[Place, str](), dict[Place, bytes]()

    def take(self, place: Place, page_id: str) -> None:
        self.found[place] = page_id
        del self.open[place], self._free[page_id]

    def match(self, signs_of: Callable[[str], Sequence[object]], sign_of: Callable[[Place], object]) -> None:
        """Those with equal signs. Among twins, first those that have not moved, and then the others in their order."""
        by_sign, by_place = defaultdict[object, deque[str]](deque), dict[object, str]()
        for page_id in sorted(self._own(), key=lambda own: (not self._pages[own].present, self._pages[own].place)):
            for sign in signs_of(page_id):
                by_sign[sign].append(page_id)
                by_place.setdefault((sign, self._pages[page_id].place), page_id)
        for place in list(self.open):
            if (page_id := by_place.get((sign_of(place), place), "")) in self._free:
                self.take(place, page_id)
        for place in [own for own in self.open if self.slots[own].sha256]:
            twins = by_sign[sign_of(place)]
            while twins and twins[0] not in self._free:
                twins.popleft()
            if twins:
                self.take(place, twins[0])

    def last_at(self) -> dict[Place, str]:
        """The free page that was last seen at each place."""
        return {self._pages[own].place: own for own in sorted(self._own(), key=lambda own: self._pages[own].present)}

    def by_place(self) -> list[tuple[Place, str]]:
        """For open frames, the page that lay there, allowing for how far the nearest matched frame has moved."""
        last, matched, pairs = self.last_at(), defaultdict(list), []
        for source, frame in sorted(self.found):
            matched[source].append(frame)
        for source, frame in self.open:
            at = bisect(matched[source], frame)
            beside = [(self._pages[self.found[source, own]], own) for own in matched[source][max(at - 1, 0) : at + 1]]
            guesses = [(page.source, page.frame + frame - own) for page, own in beside] or [(source, frame)]
            pairs += [((source, frame), last[guess]) for guess in guesses if guess in last][:1]
        return pairs

    def _own(self) -> list[str]:
        return [page_id for page_id in self._free if not self._pages[page_id].foreign]
