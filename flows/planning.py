"""Deciding which pages need work."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from deslant_core.errors import ImageError
from deslant_core.formats import Override, PageRow, overruled, page_name, read_overrides
from deslant_core.formats.scans import check_frame
from deslant_core.settings import Settings
from tasks import Outcome, PageJob, ScanFile, Workspace
from tasks.cache import digest, hash_layouts, ledger, records, stage_keys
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


def make_plan(
    files: list[ScanFile],
    waiting: set[bytes],
    workspace: Workspace,
    settings: Settings,
    layouts: Matches | None,
    overrides_file: Path | None,
) -> Plan:
    """Pages that are skipped, or refused on their header, get their records here and now."""
    names = {name for file in files for frame in range(len(file.frames)) for name in _names(file, frame)}
    overrides = read_overrides(overrides_file, names) if overrides_file else {}
    plan = Plan(notes=[f"{overrides_file}: no page is named {name!r}" for name in overrides if name not in names])
    matches, known = layouts or {}, ledger.load(workspace)[0]
    hashes = hash_layouts(workspace, matches.values())
    for file in files:
        layout = matches.get(file.name)
        for frame in range(len(file.frames)):
            override = next((overrides[name] for name in _names(file, frame) if name in overrides), _NONE)
            job = PageJob(
                file,
                frame,
                overruled(settings, override),
                layout,
                hashes[layout] if layout else None,
                layouts is not None,
            )
            if own := matches.get((file.name, frame)):
                job = replace(job, layout=own, layout_sha256=hashes[own], layout_page=0)
            if _ACCEPTANCE.fullmatch(override.accept):
                plan.accepted[job.id] = override.accept.removeprefix("scan-")
            elif override.accept:
                plan.notes.append(f"{overrides_file}: accept {override.accept!r} for {job.source} is not yes or no")
            if override.mirror not in (None, "yes", "no"):
                plan.notes.append(f"{overrides_file}: mirror {override.mirror!r} for {job.source} is not yes or no")
            if file.name not in waiting:
                plan.page_ids.append(job.id)
                _decide(plan, workspace, job, _without_work(job, override), known)
            elif records.load(workspace, job.id) is not None:
                plan.page_ids.append(job.id)
    return plan


def _without_work(job: PageJob, override: Override) -> PageRow | None:
    """The row of a page that is skipped, or refused on its header."""
    if override.skip:
        return job.bare_row("skipped")
    try:
        check_frame(job.file.frames[job.frame], job.settings.max_megapixels)
    except ImageError as error:
        return job.bare_row("failed", str(error))
    return None


def _decide(plan: Plan, workspace: Workspace, job: PageJob, row: PageRow | None, known: ledger.Entries) -> None:
    key = digest(job.file.sha256, row.status, row.error) if row else stage_keys(job)["write"]
    entry = known.get(job.id)
    if entry and entry[0] == key and entry[1] == ledger.footprint(workspace, job.id):
        plan.unchanged.add(job.id)
    elif records.is_current(workspace, job.id, key):
        pass
    elif row:
        records.store(workspace, records.Record(key, (row,)))
    else:
        plan.jobs.append(job)


def record_failure(workspace: Workspace, job: PageJob, outcome: Outcome) -> None:
    """A lasting failure is remembered, so that the file is not decoded again until it changes."""
    key = stage_keys(job)["write"] if outcome.lasting else ""
    records.store(workspace, records.Record(key, (job.bare_row("failed", outcome.error),)))


def _names(file: ScanFile, frame: int) -> tuple[str, str]:
    return file.page_id(frame), page_name(file.source)
