"""Deciding which pages need work."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from deslant_core.errors import ImageError, LayoutError
from deslant_core.formats import Override, layout_bytes, page_name, read_overrides
from deslant_core.formats.scans import check_frame
from deslant_core.settings import Settings
from tasks import Outcome, PageJob, ScanFile, Workspace
from tasks.cache import digest, records, stage_keys
from tasks.inputs import Matches

#: The report writes the second form, which names the scan that the reviewer saw.
_ACCEPTANCE = re.compile(r"yes|scan-[0-9a-f]{12,64}")


@dataclass
class Plan:
    """All pages in order, those to be worked on, and what the user should be told."""

    page_ids: list[str] = field(default_factory=list)
    jobs: list[PageJob] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accepted: dict[str, str] = field(default_factory=dict)  # page id: "yes", or the start of the scan's hash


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
    for file in files:
        layout = (layouts or {}).get(file.name)
        layout_sha256 = _hash(layout) if layout else None
        for frame, header in enumerate(file.frames):
            override = next((overrides[name] for name in _names(file, frame) if name in overrides), Override())
            job = PageJob(file, frame, _overruled(settings, override), layout, layout_sha256, layouts is not None)
            if own := (layouts or {}).get((file.name, frame)):
                job = replace(job, layout=own, layout_sha256=_hash(own), layout_page=0)
            if _ACCEPTANCE.fullmatch(override.accept):
                plan.accepted[job.id] = override.accept.removeprefix("scan-")
            elif override.accept:
                plan.notes.append(f"{overrides_file}: accept {override.accept!r} for {job.source} is not yes or no")
            if file.name in waiting:
                plan.page_ids += [job.id] * (records.load(workspace, job.id) is not None)
                continue
            plan.page_ids.append(job.id)
            if override.skip:
                _settle(workspace, job, "skipped", None)
                continue
            try:
                check_frame(header, settings.max_megapixels)
            except ImageError as error:
                _settle(workspace, job, "failed", str(error))
                continue
            if not records.is_current(workspace, job.id, stage_keys(job)["write"]):
                plan.jobs.append(job)
    return plan


def record_failure(workspace: Workspace, job: PageJob, outcome: Outcome) -> None:
    """A lasting failure is remembered, so that the file is not decoded again until it changes."""
    key = stage_keys(job)["write"] if outcome.lasting else ""
    records.store(workspace, records.Record(key, (job.bare_row("failed", outcome.error),)))


def _settle(workspace: Workspace, job: PageJob, status: str, error: str | None) -> None:
    key = digest(job.file.sha256, status, error)
    if not records.is_current(workspace, job.id, key):
        records.store(workspace, records.Record(key, (job.bare_row(status, error),)))


def _names(file: ScanFile, frame: int) -> tuple[str, str]:
    return file.page_id(frame), page_name(file.source)


def _overruled(settings: Settings, override: Override) -> Settings:
    changes = {name: value for name in ("slant_deg", "quarter_turns") if (value := getattr(override, name)) is not None}
    if "quarter_turns" in changes:
        changes["orient"] = False  # so that a turn of 0 wins too
    return settings.model_copy(update=changes) if changes else settings


def _hash(path: Path) -> str:
    try:
        return hashlib.sha256(layout_bytes(path)).hexdigest()
    except (OSError, LayoutError):  # the page's own read fails on it, and says why
        return "unreadable"
