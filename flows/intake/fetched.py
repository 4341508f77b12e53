"""The scans of a manifest, a METS file, a bucket or a ZIP."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

from prefect import get_run_logger

from deslant_core.errors import DeslantError
from deslant_core.formats.scans import READ_VERSION, Frame
from deslant_core.settings import Settings
from tasks import PageJob, ScanFile, Workspace
from tasks.cache import read_table
from tasks.inputs import Listing, Matches, stamp_or_zero
from tasks.output import Caption, SourceInfo
from tasks.sources import Arrival, Fetcher, Item, Source, Store, Wish, some

from ..planning import Planner
from .arrivals import fetching, wait_for_wave
from .interface import Run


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
        self._fetched, self._unfetched = 0, list[str]()

    def waves(self, run: Run) -> Generator[list[PageJob], None, None]:
        self._store, self._statuses = Store(self._workspace), _statuses(self._workspace)
        run = replace(run, layouts=self._layouts(run.layouts))
        jobs, wishes = self._first_wave(run)
        expected = len(jobs) + sum(not wish.if_changed for wish in wishes)
        run.monitor.start(expected)
        if not wishes:
            yield jobs
            return
        fetcher, taken = Fetcher(self.name, self._source, self._store, wishes), 0
        run.monitor.follow_fetching(len(wishes), lambda: len(fetcher.arrivals))
        awaited = {wish.item.name for wish in wishes if not wish.if_changed}
        with fetching(fetcher):
            yield jobs
            while taken < len(wishes):
                count = wait_for_wave(fetcher, taken, lambda: run.monitor.tick(run.supervisor))
                arrivals, taken = fetcher.arrivals[taken:count], count
                jobs = self._wave(run, arrivals)
                expected += len(jobs) - sum(arrival.item.name in awaited for arrival in arrivals)
                run.monitor.start(expected)
                yield jobs

    def finish(self, planner: Planner) -> tuple[dict[str, Caption], dict[str, Any]]:
        items, link = self._contents.items, self._source.link
        self._store.settle(self._contents)
        captions = {
            page_id: Caption(item.label, item.link.shown if item.link else None, item.source_id)
            for item in items
            for page_id in planner.pages_of(self._files[item.name].name)
        }
        empty = [item.label or str(item.source_id) for item in items if not item.link]
        remarks = [f"{item.name}: {kept.remark}" for item in items if (kept := self._store.kept(item)) and kept.remark]
        notes = [f"Pages without an image, which were skipped: {some(empty)}"] * bool(empty)
        notes += [f"Pages that may lack their full resolution: {some(remarks)}"] * bool(remarks)
        if self.settings.mets_layout and not any(item.layout for item in items):
            notes.append(f"{link.shown} links no layouts; mets_layout was not used")
        source = SourceInfo(
            address=link.address,
            reach=link.reach.name,
            bucket=link.bucket,
            home=self._source.access.home,
            document=self._contents.document and self._contents.document[0],
        )
        facts = {"source": source, "fetched": self._fetched, "unfetched": self._unfetched}
        return captions, facts | {"notes": self._contents.notes + notes}

    def _layouts(self, given: Matches | None) -> Matches | None:
        """Those that the user gave win over those that the source links."""
        linked: Matches = {
            self._files[item.name].name: self._store.path(item.layout) for item in self._contents.items if item.layout
        }
        return linked | (given or {}) if linked else given

    def _first_wave(self, run: Run) -> tuple[list[PageJob], list[Wish]]:
        """The jobs that need no fetching, and what is to be fetched. A pruned scan comes back only for a job."""
        here, pruned, store = [], [], self._store
        for item in self._contents.items:
            if item.link is None:
                run.planner.skip(replace(self._files[item.name], frames=(Frame(0, 0),)))
            elif item.layout and not store.holds(item.layout):
                continue
            elif store.holds(item):
                here.append(item)
            elif kept := store.kept(item):
                known = run.index.known([self._files[item.name]])
                pruned += [own for own in known if own.sha256 == kept.sha256 and own.read_version == READ_VERSION]
        files, gone = self._stamped(here), {file.name for file in pruned}
        jobs = run.plan(files) + run.planner.add(pruned, run.layouts)
        busy, planned = {job.file.name for job in jobs}, {file.name for file in files} | gone
        wishes, checks = [], []
        for item in self._contents.items:
            name = self._files[item.name].name
            if item.link and (name not in planned or (name in gone and name in busy)):
                wishes.append(Wish(item))
            elif item.link and name not in busy and self._is_due(item):
                checks.append(Wish(item, if_changed=True))
        return [job for job in jobs if job.file.name not in gone], wishes + checks

    def _is_due(self, item: Item) -> bool:
        """The server may have mended a file that failed."""
        days = 0 if "failed" in self._statuses.get(item.name, ()) else self.settings.recheck_days
        return any(self._store.is_due(own, days) for own in (item, item.layout) if own)

    def _wave(self, run: Run, arrivals: Sequence[Arrival]) -> list[PageJob]:
        failed = []
        for arrival in (own for own in arrivals if own.error):
            file = self._files[arrival.item.name]
            get_run_logger().error("%s: %s", file.source, arrival.error)
            if self._statuses.get(file.source, set()) & {"ok", "blank"} and (known := run.index.known([file])):
                run.planner.keep(known[0])
                self._unfetched.append(f"{file.source}: {arrival.error}")
            else:
                failed.append(replace(file, frames=(Frame(0, 0, arrival.error),)))
        new = self._stamped([own.item for own in arrivals if own.is_new])
        self._fetched += len(new)
        return run.plan(new) + run.planner.add(failed, run.layouts)

    def _stamped(self, items: Sequence[Item]) -> list[ScanFile]:
        return [replace(self._files[item.name], stamp=stamp_or_zero(self._store.path(item))) for item in items]


def _statuses(workspace: Workspace) -> dict[str, set[str]]:
    """Those of each scan's pages after the last run."""
    table, found = read_table(workspace.out / "pages.parquet", ["source", "status"]), dict[str, set[str]]()
    for row in () if table is None else table.to_pylist():
        found.setdefault(row["source"], set()).add(row["status"])
    return found
