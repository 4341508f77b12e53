"""Deciding which pages need work."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from deslant_core.errors import ImageError
from deslant_core.formats import Override, PageRow, overruled, page_name, read_overrides
from deslant_core.formats.scans import check_frame
from deslant_core.settings import Settings
from tasks import Outcome, PageJob, ScanFile, Workspace
from tasks.cache import LayoutHashes, digest, ledger, records, stage_keys
from tasks.inputs import Matches

#: The report writes the second form, which names the scan that the reviewer saw.
_ACCEPTANCE = re.compile(r"yes|scan-[0-9a-f]{12,64}")
_NONE = Override()


@dataclass
class Plan:
    """All pages in order, those to be worked on, and what the user should be told."""

    page_ids: list[str] = field(default_factory=list)
    jobs: list[PageJob] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accepted: dict[str, str] = field(default_factory=dict)  # page id: "yes", or the start of the scan's hash
    unchanged: set[str] = field(default_factory=set)  # the pages whose rows in the tables still hold


class Planner:
    """Plans the `listed` files as they become known. The last plan for a file counts."""

    def __init__(
        self,
        listed: Sequence[ScanFile],
        workspace: Workspace,
        settings: Settings,
        overrides_file: Path | None,
        layout_hashes: LayoutHashes,
    ) -> None:
        self._listed, self._workspace, self._settings, self._sheet = listed, workspace, settings, overrides_file
        names = {page_name(file.source) for file in listed} if overrides_file else set()
        self._overrides = read_overrides(overrides_file, names) if overrides_file else {}
        self._unused, self._ledger = dict.fromkeys(self._overrides), ledger.load(workspace)[0]
        self._plans: dict[bytes, Plan] = {}
        self._layout_hashes = layout_hashes

    def add(self, files: Sequence[ScanFile], layouts: Matches | None) -> list[PageJob]:
        """The jobs for these files. Pages that are skipped, or refused on their header, get their records now."""
        matches = layouts or {}
        keys = [key for file in files for key in (file.name, *((file.name, n) for n in range(len(file.frames))))]
        hashes = self._layout_hashes.of(matches[key] for key in keys if key in matches)
        for file in files:
            plan, layout = self._start(file), matches.get(file.name)
            for frame in range(len(file.frames)):
                override = self._override(plan, file, frame)
                settings = overruled(self._settings, override)
                job = PageJob(file, frame, settings, layout, hashes[layout] if layout else None, layouts is not None)
                if own := matches.get((file.name, frame)):
                    job = replace(job, layout=own, layout_sha256=hashes[own], layout_page=0)
                self._decide(plan, job, _without_work(job, override))
        return [job for file in files for job in self._plans[file.name].jobs]

    def keep(self, file: ScanFile) -> None:
        """Its pages stay as they were: it is still being copied, or cannot be fetched now."""
        plan = self._start(file)
        for frame in range(len(file.frames)):
            self._override(plan, file, frame)
            if records.load(self._workspace, file.page_id(frame)) is not None:
                plan.page_ids.append(file.page_id(frame))

    def skip(self, file: ScanFile) -> None:
        """It stands for a page that has no image."""
        plan, job = self._start(file), PageJob(file, 0, self._settings)
        self._override(plan, file, 0)
        self._decide(plan, job, job.bare_row("skipped"))

    def pages_of(self, name: bytes) -> list[str]:
        """The ids of a file's pages in the plan."""
        return self._plans[name].page_ids if name in self._plans else []

    def finish(self) -> Plan:
        """Once every file is planned: the whole plan, in the order of the listing."""
        whole = Plan(notes=[f"{self._sheet}: no page is named {name!r}" for name in self._unused])
        for plan in filter(None, (self._plans.get(file.name) for file in self._listed)):
            whole.page_ids += plan.page_ids
            whole.jobs += plan.jobs
            whole.notes += plan.notes
            whole.accepted |= plan.accepted
            whole.unchanged |= plan.unchanged
        return whole

    def _start(self, file: ScanFile) -> Plan:
        plan = self._plans[file.name] = Plan()
        return plan

    def _override(self, plan: Plan, file: ScanFile, frame: int) -> Override:
        names = [name for name in (file.page_id(frame), page_name(file.source)) if name in self._overrides]
        if not names:
            return _NONE
        for name in names:
            self._unused.pop(name, None)
        override, source = self._overrides[names[0]], PageJob(file, frame, self._settings).source
        if _ACCEPTANCE.fullmatch(override.accept):
            plan.accepted[file.page_id(frame)] = override.accept.removeprefix("scan-")
        elif override.accept:
            plan.notes.append(f"{self._sheet}: accept {override.accept!r} for {source} is not yes or no")
        if override.mirror not in (None, "yes", "no"):
            plan.notes.append(f"{self._sheet}: mirror {override.mirror!r} for {source} is not yes or no")
        return override

    def _decide(self, plan: Plan, job: PageJob, row: PageRow | None) -> None:
        key = digest(job.file.sha256, row.status, row.error) if row else stage_keys(job)["write"]
        entry = self._ledger.get(job.id)
        plan.page_ids.append(job.id)
        if entry and entry[0] == key and entry[1] == ledger.footprint(self._workspace, job.id):
            plan.unchanged.add(job.id)
        elif records.is_current(self._workspace, job.id, key):
            pass
        elif row:
            records.store(self._workspace, records.Record(key, (row,)))
        else:
            plan.jobs.append(job)


def _without_work(job: PageJob, override: Override) -> PageRow | None:
    """The row of a page that is skipped, or refused on its header."""
    if override.skip:
        return job.bare_row("skipped")
    try:
        check_frame(job.file.frames[job.frame], job.settings.max_megapixels)
    except ImageError as error:
        return job.bare_row("failed", str(error))
    return None


def record_failure(workspace: Workspace, job: PageJob, outcome: Outcome) -> None:
    """A lasting failure is remembered, so that the file is not decoded again until it changes."""
    key = stage_keys(job)["write"] if outcome.lasting else ""
    records.store(workspace, records.Record(key, (job.bare_row("failed", outcome.error),)))
