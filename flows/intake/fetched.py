"""The scans of a manifest, a METS file, a bucket or a ZIP."""

import hashlib
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from prefect import get_run_logger

from deslant.tasks import PageJob, ScanFile, Workspace
from deslant.tasks.inputs import Listing, Matches, stamp_or_zero
from deslant.tasks.output import Caption, SourceInfo
from deslant.tasks.sources import Arrival, Fetcher, Item, Source, Store, Wish, stored_path
from deslant_core.errors import DeslantError
from deslant_core.formats import page_columns
from deslant_core.formats.scans import READ_VERSION, Frame
from deslant_core.phrases import some_of
from deslant_core.settings import Settings

from .arrivals import fetching, wait_for_wave
from .interface import Run

#: In the catalogue, from when scans are found to have moved among their addresses until all are fetched again.
_RENUMBERED = "renumbered"


class SourceIntake:
    """The first wave is of the scans that are here already. The others are of what arrived during the one before."""

    def __init__(self, source: Source, workspace: Workspace, settings: Settings) -> None:
        if source.link.path and source.link.path.is_relative_to(workspace.fetched):
            raise DeslantError(f"{source.link.shown} is the run's own copy; name the source that it came from")
        self._source, self._workspace, self._contents = source, workspace, source.contents()
        self._files = {item.name: ScanFile(item.name.encode(), ()) for item in self._contents.items}
        self.name, self.settings = self._contents.name, settings
        self.listing = Listing(workspace.fetched_scans, list(self._files.values()), set(), self._contents.ignored)
        if self._contents.right_to_left and "direction" not in settings.model_fields_set:
            self.settings = settings.model_copy(update={"direction": "rtl"})
        self.layouts: Matches = {
            self._files[own.name].name: stored_path(workspace, own.layout) for own in self._contents.items if own.layout
        }
        self._fetched, self._unfetched = 0, list[str]()

    def waves(self, run: Run) -> Generator[list[PageJob], None, None]:
        self._store, self._last = Store(run.catalogue), _last_run(self._workspace)
        doubted = self._doubted(run)
        jobs, wishes = self._first_wave(run, doubted)
        expected = len(jobs) + sum(not wish.if_changed for wish in wishes)
        run.monitor.start(expected)
        if not wishes:
            yield jobs
            return
        # Where known addresses may show other leaves now, only all of them together tell which has moved where.
        at_once = bool(doubted) or any(
            wish.if_changed or (self._store.knows(wish.item) and not self._store.kept(wish.item)) for wish in wishes
        )
        fetcher, taken = Fetcher(self.name, self._source, self._store, wishes), 0
        run.monitor.follow_fetching(len(wishes), lambda: len(fetcher.arrivals))
        awaited = {wish.item.name for wish in wishes if not wish.if_changed}
        with fetching(fetcher):
            yield jobs
            while taken < len(wishes):
                count = wait_for_wave(fetcher, taken, lambda: run.monitor.tick(run.supervisor), for_all=at_once)
                arrivals, taken = fetcher.arrivals[taken:count], count
                jobs = self._wave(run, arrivals)
                expected += len(jobs) - sum(arrival.item.name in awaited for arrival in arrivals)
                run.monitor.start(expected)
                yield jobs
        if doubted and not any(own.error for own in fetcher.arrivals):
            del run.catalogue.facts[_RENUMBERED]

    def finish(self) -> tuple[dict[bytes, Caption], dict[str, Any]]:
        link, document = self._source.link, self._contents.document
        contents = self._contents.without_keys(link)
        items = contents.items
        self._store.settle(contents)
        captions = {
            self._files[item.name].name: Caption(item.label, item.link.shown if item.link else None, item.source_id)
            for item in items
        }
        empty = [item.label or str(item.source_id) for item in items if not item.link]
        remarks = [f"{item.name}: {kept.remark}" for item in items if (kept := self._store.kept(item)) and kept.remark]
        notes = [f"Pages without an image, which were skipped: {some_of(empty)}"] * bool(empty)
        notes += [f"Pages that may lack their full resolution: {some_of(remarks)}"] * bool(remarks)
        if self.settings.mets_layout and not any(item.layout for item in items):
            notes.append(f"{link.shown} links no layouts; mets_layout was not used")
        source = SourceInfo(
            address=link.keyless,
            reach=link.reach.name,
            bucket=link.bucket,
            home=self._source.access.home,
            document=document and document[0],
            document_sha256=document and hashlib.sha256(document[1]).hexdigest(),
            needs_key=link.keyless != link.address.partition("#")[0] and link.is_web,
        )
        facts = {"source": source, "fetched": self._fetched, "unfetched": self._unfetched}
        return captions, facts | {"notes": self._contents.notes + notes}

    def _doubted(self, run: Run) -> set[str]:
        """The scans that must be fetched afresh, since the server numbers its images by position and these have moved.

        Such a server's list grows or shrinks only at its end, or its labels change places. Then the last image that
        can tell, and the first whose label was another's, are fetched to see whether they are still the same.
        """
        store, old = self._store, {name: own.label for name, own in self._last.items()}
        items = [item for item in self._contents.items if item.link and item.link.is_web]
        common = [item for item, name in zip(items, old, strict=False) if item.name == name]
        if _RENUMBERED in run.catalogue.facts:
            return {item.name for item in items if item.name in old}
        if not common or len(common) < min(len(items), len(old)):
            return set()
        hashes = [kept and kept.sha256 for kept in map(store.kept, common)]
        telling = [
            item for at, item in enumerate(common) if hashes[at] and hashes[at] not in hashes[max(at - 1, 0) : at]
        ]
        labels = set(old.values())
        probes = [
            item for item in common if item.label != old[item.name] and item.label in labels and store.knows(item)
        ][:1]
        probes += telling[-1:] * (len(items) != len(old))
        if not probes:
            return set()
        before = list(map(store.kept, probes))
        run.catalogue.facts[_RENUMBERED] = "perhaps"  # lest a run that is stopped take the probes for proof
        run.catalogue.commit()
        fetcher = Fetcher(self.name, self._source, store, [Wish(item, afresh=True) for item in probes])
        fetcher.run(is_last_try=True)
        if fetcher.error:
            raise fetcher.error
        is_same = [own and own.sha256 for own in before] == [own and own.sha256 for own in map(store.kept, probes)]
        if is_same and not any(arrival.error for arrival in fetcher.arrivals):
            del run.catalogue.facts[_RENUMBERED]
            return set()
        return {item.name for item in common}

    def _first_wave(self, run: Run, doubted: set[str]) -> tuple[list[PageJob], list[Wish]]:
        """The jobs that need no fetching, and what is to be fetched. A pruned scan comes back only for a job."""
        here, pruned, imageless, store = [], [], [], self._store
        for item in self._contents.items:
            if item.link is None:
                imageless.append(replace(self._files[item.name], frames=(Frame(0, 0),)))
            elif item.name in doubted or (item.layout and not store.holds(item.layout)):
                continue
            elif store.holds(item):
                here.append(item)
            elif kept := store.kept(item):
                known = run.index.known([self._files[item.name]])
                pruned += [own for own in known if own.sha256 == kept.sha256 and own.read_version == READ_VERSION]
        files, gone = self._stamped(here), {file.name for file in pruned}
        run.planner.add(imageless, have_images=False)
        jobs = run.planner.add(run.index.surveyed(files) + pruned)
        busy, planned = {job.file.name for job in jobs}, {file.name for file in files} | gone
        wishes, checks = [], []
        for item in self._contents.items:
            name = self._files[item.name].name
            if item.link and (name not in planned or (name in gone and name in busy)):
                wishes.append(Wish(item, afresh=item.name in doubted))
            elif item.link and name not in busy and self._is_due(item):
                checks.append(Wish(item, if_changed=True))
        return [job for job in jobs if job.file.name not in gone], wishes + checks

    def _is_due(self, item: Item) -> bool:
        """The server may have mended a file that failed."""
        days = 0 if "failed" in self._statuses(item.name) else self.settings.recheck_days
        return any(self._store.is_due(own, days) for own in (item, item.layout) if own)

    def _wave(self, run: Run, arrivals: Sequence[Arrival]) -> list[PageJob]:
        failed = []
        for arrival in (own for own in arrivals if own.error):
            file = self._files[arrival.item.name]
            get_run_logger().error("%s: %s", file.source, arrival.error)
            if self._statuses(file.source) & {"ok", "blank"} and (known := run.index.known([file])):
                run.planner.keep(known[0])
                self._unfetched.append(f"{file.source}: {arrival.error}")
            else:
                failed.append(replace(file, frames=(Frame(0, 0, arrival.error),)))
        new = self._stamped([own.item for own in arrivals if own.is_new])
        self._fetched += len(new)
        return run.planner.add(run.index.surveyed(new) + failed)

    def _statuses(self, name: str) -> set[str]:
        return self._last[name].statuses if name in self._last else set()

    def _stamped(self, items: Sequence[Item]) -> list[ScanFile]:
        return [replace(self._files[item.name], stamp=stamp_or_zero(self._store.path(item))) for item in items]


class _Scan(NamedTuple):
    label: str | None
    statuses: set[str]


def _last_run(workspace: Workspace) -> dict[str, _Scan]:
    """The scans that had an image, in their order."""
    found: dict[str, _Scan] = {}
    for row in page_columns(workspace.out, "source", "status", "label", "url"):
        if row.get("url"):
            found.setdefault(row["source"], _Scan(row["label"], set())).statuses.add(row["status"])
    return found
