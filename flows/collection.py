"""The flow of one collection."""

import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path

from prefect import flow, get_run_logger

from deslant_core.line_model import load_network, model_hash
from deslant_core.recognisers import recogniser_named
from deslant_core.settings import Settings
from tasks import COLLECTION_FLOW, Opaque, PageJob, Workspace, correct, make_report, make_tables
from tasks.cache import LayoutHashes
from tasks.inputs import match_layouts
from tasks.output import RunInfo, check_writable, find_twins

from .endings import cancelled, concluded
from .index import Index
from .intake import Run, intake_of
from .monitor import Cancelled, Monitor
from .parameters import Location, named_for
from .planning import Planner, record_failure
from .summaries import CollectionSummary
from .text import read_lines
from .workers import Supervisor, share_out

#: Enough to make the task runs of a batch a small share of its cost.
_PAGES_IN_BATCH = 48


@flow(name=COLLECTION_FLOW, flow_run_name=named_for("scans"), persist_result=False)
def collection_flow(
    scans: Location,
    out: Location,
    settings: Settings | None = None,
    layout: Location | None = None,
    overrides: Location | None = None,
    dask: str | None = None,
) -> CollectionSummary:
    """Correct the new and changed pages of one collection, have a recogniser read them, and write tables and a report.

    Args:
        scans: A folder of scans, searched recursively, or one file; a IIIF manifest, a METS file, s3://bucket/prefix
            or a ZIP.
        out: The folder for the results.
        settings: How pages are corrected and how the run is carried out.
        layout: A folder or a ZIP of ALTO or PAGE files whose lines take the place of line extraction.
        overrides: A reviewer's CSV file. Unset: overrides.csv in the output folder, if it is there.
        dask: The address of a Dask scheduler. Unset: local processes.
    """
    started, clock = datetime.now(UTC), time.monotonic()
    settings, log = settings or Settings(), get_run_logger()
    workspace = Workspace(Path(out).resolve())
    if settings.line_model:  # the workers may have another working directory
        settings = settings.model_copy(update={"line_model": str(Path(settings.line_model).resolve())})
        load_network(settings.line_model)
    recogniser = recogniser_named(settings.recogniser) if settings.recogniser else None
    version = recogniser.check() if recogniser else ""
    with ExitStack() as held:
        intake = held.enter_context(intake_of(scans, workspace, settings))
        listing, settings, monitor = intake.listing, intake.settings, Monitor(intake.name)
        layouts = match_layouts(Path(layout).resolve(), listing.files, workspace.out) if layout else None
        held.enter_context(workspace.claimed())
        check_writable(workspace)
        hashes = LayoutHashes(workspace)
        planner = Planner(listing.files, workspace, settings, _overrides_file(overrides, workspace), hashes)
        try:
            with (
                Supervisor(listing.root, workspace, settings, dask, monitor.tick) as supervisor,
                Index(listing.files, workspace, supervisor) as index,
                hashes,
                closing(intake.waves(Run(index, planner, monitor, supervisor, layouts))) as waves,
            ):
                for jobs in waves:
                    _correct(jobs, supervisor, workspace, monitor)
        except Cancelled as error:
            return cancelled(str(error))
        plan, (captions, facts) = planner.finish(), intake.finish(planner)
        log.info("%d pages, of which %d were new or changed", len(plan.page_ids), len(plan.jobs))
        info = RunInfo(
            name=intake.name,
            started=started.isoformat(timespec="seconds"),
            seconds=0,
            scans=str(listing.root),
            settings=settings.model_dump(),
            processed=len(plan.jobs),
            ignored=listing.ignored,
            notes=facts.pop("notes") + plan.notes,
            line_model_sha256=model_hash(settings.line_model),
            overrides=str(Path(overrides).resolve()) if overrides else None,
            **facts,
        )
        make_tables(workspace.out, *map(Opaque, (plan.page_ids, plan.accepted, plan.unchanged, captions)))
        info.twins = find_twins(workspace)
        if recogniser:
            info.save(workspace.out)  # the pages can be exported, however the reading ends
            try:
                read_lines(workspace, info, recogniser, version, settings, dask, swept=True)
            except Cancelled as error:
                return cancelled(str(error))
        info.seconds = round(time.monotonic() - clock, 1)
        info.save(workspace.out)
        summary = make_report(workspace.out, share_out).value

    monitor.finish(summary, supervisor.crashed)
    return concluded(workspace.out, summary, settings)


def _correct(jobs: list[PageJob], supervisor: Supervisor, workspace: Workspace, monitor: Monitor) -> None:
    by_id = {job.id: job for job in jobs}
    for outcome in supervisor.run(correct, jobs, _PAGES_IN_BATCH):
        if outcome.error:
            record_failure(workspace, by_id[outcome.id], outcome)
            get_run_logger().error("%s: %s", by_id[outcome.id].source, outcome.error)
        monitor.advance()


def _overrides_file(given: Location | None, workspace: Workspace) -> Path | None:
    usual = workspace.out / "overrides.csv"
    return Path(given) if given else usual if usual.exists() else None
