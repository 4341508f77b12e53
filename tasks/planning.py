"""Deciding which pages need work. None of this needs Prefect."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from deslant_core.errors import ImageError
from deslant_core.formats import Override, PageRow, overruled, page_columns
from deslant_core.formats.scans import check_frame
from deslant_core.formats.transcriptions import store
from deslant_core.settings import Settings

from .cache import digest, records, stage_keys
from .catalogue import Acceptance, Catalogue, Decisions, Identities, Sketcher
from .inputs import GivenLayouts, Inputs, Matches
from .jobs import Outcome, PageJob, ScanFile
from .output import Caption
from .tables import tables_hold
from .workspace import Workspace

#: The report writes the second form. It names the scan that the reviewer saw, and ends otherwise if text was lost.
_ACCEPTANCE = re.compile(r"yes|scan-([0-9a-f]{12,64})(-\d+)?")


@dataclass
class Plan:
    """All pages in order, those to be worked on, and what the user should be told."""

    pages: dict[str, Caption] = field(default_factory=dict)
    jobs: list[PageJob] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unchanged: set[str] = field(default_factory=set)  # the pages whose rows in the tables still hold
    layouts: dict[str, Path] = field(default_factory=dict)


class Planner:
    """Plans the `listed` files as they become known. The last plan for a file counts. Making one changes nothing."""

    def __init__(
        self,
        catalogue: Catalogue,
        listed: list[ScanFile],
        settings: Settings,
        inputs: Inputs,
        sketcher: Sketcher,
        linked_layouts: Matches | None = None,
    ) -> None:
        self._catalogue, self._workspace, self._listed = catalogue, catalogue.workspace, listed
        self._settings, self._inputs, self._sketcher = settings, inputs, sketcher
        self._decisions = Decisions(catalogue, inputs.overrides, listed, settings.encoding)
        self._layouts = GivenLayouts(catalogue, inputs.layout, listed, linked_layouts or {})
        self._identities = Identities(catalogue, {file.source for file in listed}, self._sketches)
        self._known, self._tables_hold = set(catalogue.pages), tables_hold(catalogue)
        self._plans: dict[bytes, Plan] = {}

    def add(self, files: Sequence[ScanFile], *, have_images: bool = True) -> list[PageJob]:
        """The jobs for these files. Pages that are skipped, or refused on their header, get their records now."""
        self._identities.identify(files)
        rows, pages = list[tuple[PageJob, str, PageRow]](), self._catalogue.pages
        for file in files:
            plan = self._plans[file.name] = Plan()
            page_ids = self._identities.of(file)
            self._decisions.meet(file, page_ids, set(page_ids) - self._known)
            for frame, page_id in enumerate(page_ids):
                override = self._override(plan, page_id, file)
                job = self._job(plan, PageJob(page_id, file, frame, overruled(self._settings, override)))
                row = _without_work(job, skip=override.skip or not have_images)
                key = (
                    digest(file.source, frame, file.sha256, row.status, row.error) if row else stage_keys(job)["write"]
                )
                page = pages[page_id]
                if (
                    self._tables_hold
                    and key == page.key
                    and page.footprint == records.footprint(self._workspace, page_id)
                ):
                    plan.unchanged.add(page_id)
                elif not records.is_current(self._workspace, page_id, key):
                    rows += [(job, key, row)] if row else []
                    plan.jobs += [] if row else [job]
        jobs = [job for file in files for job in self._plans[file.name].jobs]
        self._sketch_skipped([job for job, _, row in rows if row.status == "skipped"])
        self._commit()
        if any(job.id in self._tabled for job in (*jobs, *(job for job, _, _ in rows))):
            self._workspace.begin_changes()
        for job, key, row in rows:
            if row.status == "skipped":
                self._workspace.remove_images(job.id)
            records.store(self._workspace, records.Record(key, (row,)))
        return jobs

    def keep(self, file: ScanFile) -> None:
        """Its pages stay as they were: it is still being copied, or cannot be fetched now. They can be skipped."""
        plan, pages = Plan(), self._catalogue.pages
        for page_id in self._identities.keep(file):
            if self._override(plan, page_id, file).skip:
                self._workspace.begin_changes()
                self._identities.sketch_of(page_id)
                self._workspace.remove_images(page_id)
                row = PageRow(page_id, *pages[page_id].place, pages[page_id].sha256, "skipped")
                records.store(self._workspace, records.Record("", (row,)))
            elif self._tables_hold and pages[page_id].footprint == records.footprint(self._workspace, page_id):
                plan.unchanged.add(page_id)
            elif records.load(self._workspace, page_id) is None:
                del plan.pages[page_id]
        self._plans[file.name] = plan

    def finish(self, captions: dict[bytes, Caption]) -> Plan:
        """Once every file is planned and worked on: the whole plan, in the order of the listing."""
        self._identities.finish()
        self._layouts.finish()
        whole, identities, heirs = Plan(), self._identities, dict[str, str]()
        for file in (file for file in self._listed if file.name in self._plans):
            plan, caption = self._plans[file.name], captions.get(file.name, Caption())
            for page_id, own in plan.pages.items():
                heirs |= dict.fromkeys(identities.originals(page_id), page_id)
                whole.pages[page_id] = own._replace(label=caption.label, url=caption.url, source_id=caption.source_id)
            whole.jobs += plan.jobs
            whole.notes += plan.notes
            whole.unchanged |= plan.unchanged
            whole.layouts |= plan.layouts
        with_text = store.page_ids(self._workspace.out, ["imported"])
        for page_id, own in whole.pages.items():
            displaced = [other for other in identities.displaced(page_id) if other not in heirs]
            earlier = (*displaced, *identities.originals(page_id))
            whole.pages[page_id] = own._replace(predecessors=tuple(filter(with_text.__contains__, earlier)))
        whole.notes[:0] = self._decisions.notes(heirs)
        self._commit()
        return whole

    @cached_property
    def _tabled(self) -> dict[str, int]:
        """The pages of the tables that are there, each with the number of its texts that have lost their line."""
        rows = page_columns(self._workspace.out, "page_id", "lost_texts")
        return {row["page_id"]: row.get("lost_texts", 0) for row in rows}

    def _commit(self) -> None:
        is_empty = self._inputs.overrides == self._workspace.out / "overrides.csv" and not self._decisions.sheet.rows
        inputs = replace(self._inputs, overrides=None) if is_empty else self._inputs
        inputs.remember(self._workspace.out, self._catalogue.facts)
        self._decisions.store()
        self._catalogue.commit()

    def _job(self, plan: Plan, job: PageJob) -> PageJob:
        if not (found := self._layouts.of(job.id, job.file, job.frame)):
            return replace(job, wants_layout=True) if self._layouts.are_wanted else job
        plan.layouts[job.id], number, sha256 = found
        page = None if number == job.frame else number
        return replace(job, layout=found[0], layout_sha256=sha256, wants_layout=True, layout_page=page)

    def _override(self, plan: Plan, page_id: str, file: ScanFile) -> Override:
        """It also enters the page in the plan, with its acceptance."""
        override = self._decisions.of(page_id) or self._decisions.inherited(page_id, file, self._identities)
        page = self._catalogue.pages[page_id]
        word, accepted = _ACCEPTANCE.fullmatch(override.accept), page.accepted
        if not word:
            accepted = None
        elif not accepted or accepted.word != word[0]:  # a plain yes is for the scan that is there when it is first met
            accepted = Acceptance(word[0], word[1] or page.sha256 or "-", self._tabled.get(page_id, 0))
        if (override, accepted) != (page.decided, page.accepted):
            self._catalogue.pages[page_id] = replace(page, decided=override, accepted=accepted)
        plan.pages[page_id] = Caption()
        if accepted:
            is_same = any(sha256.startswith(accepted.sha256) for sha256, _ in page.copies)
            sha256 = page.sha256 if is_same else accepted.sha256
            plan.pages[page_id] = Caption(accepted_sha256=sha256, accepted_lost_texts=accepted.lost_texts)
        for name, value in {"accept": "" if word else override.accept, "mirror": override.mirror}.items():
            if value not in (None, "", "yes", "no"):
                plan.notes.append(f"{self._inputs.overrides}: {name} {value!r} for {page.source} is not yes or no")
        return override

    def _sketches(self, frames: Sequence[tuple[ScanFile, int]]) -> list[bytes]:
        """Only of the frames that may be decoded."""
        jobs = [PageJob("", file, frame, self._settings) for file, frame in frames]
        sound = [at for at, job in enumerate(jobs) if job.file.sha256 and not _without_work(job, skip=False)]
        drawn = dict(zip(sound, self._sketcher([frames[at] for at in sound]), strict=True))
        return [drawn.get(at, b"") for at in range(len(frames))]

    def _sketch_skipped(self, jobs: list[PageJob]) -> None:
        """They will have no preview, and only a sketch tells where a page of a book has moved to."""
        unknown = [job for job in jobs if self._identities.sketch_of(job.id) is None and len(job.file.frames) > 1]
        for job, sketch in zip(unknown, self._sketches([(job.file, job.frame) for job in unknown]), strict=True):
            self._catalogue.keep_sketch(job.id, sketch)


def _without_work(job: PageJob, *, skip: bool) -> PageRow | None:
    """The row of a page that is skipped, or refused on its header."""
    if skip:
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
