"""The flow of one collection."""

import time
from datetime import UTC, datetime
from pathlib import Path

from prefect import flow, get_run_logger

from deslant_core.line_model import load_network, model_hash
from deslant_core.recognisers import recogniser_named
from deslant_core.settings import Settings
from tasks import COLLECTION_FLOW, Opaque, Workspace, correct, make_report, make_tables
from tasks.inputs import list_scans, match_layouts
from tasks.output import RunInfo, check_writable, readable

from .endings import cancelled, concluded
from .index import update_index
from .monitor import Cancelled, Monitor
from .parameters import Location, named_for
from .planning import make_plan, record_failure
from .summaries import CollectionSummary
from .text import read_lines
from .workers import Supervisor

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
        scans: A folder of scans, searched recursively, or one file.
        out: The folder for the results.
        settings: How pages are corrected and how the run is carried out.
        layout: A folder or a ZIP of ALTO or PAGE files whose lines take the place of line extraction.
        overrides: A reviewer's CSV file. Unset: overrides.csv in the output folder, if it is there.
        dask: The address of a Dask scheduler. Unset: local processes.
    """
    started, clock = datetime.now(UTC), time.monotonic()
    settings, log = settings or Settings(), get_run_logger()
    source, workspace = Path(scans).resolve(), Workspace(Path(out).resolve())
    if settings.line_model:  # the workers may have another working directory
        settings = settings.model_copy(update={"line_model": str(Path(settings.line_model).resolve())})
        load_network(settings.line_model)
    recogniser = recogniser_named(settings.recogniser) if settings.recogniser else None
    version = recogniser.check() if recogniser else ""
    listing = list_scans(source, workspace.out, settings.settle_s)
    layouts = match_layouts(Path(layout).resolve(), listing.files, workspace.out) if layout else None
    name = readable(source.name)
    monitor = Monitor(name)

    with workspace.claimed():
        check_writable(workspace)
        try:
            with Supervisor(listing.root, workspace, settings, dask, monitor.tick) as supervisor:
                files = update_index(listing, workspace, supervisor)
                plan = make_plan(
                    files, listing.waiting, workspace, settings, layouts, _overrides_file(overrides, workspace)
                )
                log.info("%d pages, of which %d are new or changed", len(plan.page_ids), len(plan.jobs))
                monitor.start(len(plan.jobs))
                jobs = {job.id: job for job in plan.jobs}
                for outcome in supervisor.run(correct, plan.jobs, _PAGES_IN_BATCH):
                    if outcome.error:
                        record_failure(workspace, jobs[outcome.id], outcome)
                        log.error("%s: %s", jobs[outcome.id].source, outcome.error)
                    monitor.advance()
        except Cancelled as error:
            return cancelled(str(error))
        info = RunInfo(
            name=name,
            started=started.isoformat(timespec="seconds"),
            seconds=0,
            scans=str(listing.root),
            settings=settings.model_dump(),
            processed=len(plan.jobs),
            waiting=[file.source for file in listing.files if file.name in listing.waiting],
            ignored=listing.ignored,
            notes=plan.notes,
            line_model_sha256=model_hash(settings.line_model),
            overrides=str(Path(overrides).resolve()) if overrides else None,
        )
        make_tables(workspace.out, Opaque(plan.page_ids), Opaque(plan.accepted), Opaque(plan.unchanged))
        if recogniser:
            info.save(workspace.out)  # the pages can be exported, however the reading ends
            try:
                read_lines(workspace, info, recogniser, version, settings, dask)
            except Cancelled as error:
                return cancelled(str(error))
        info.seconds = round(time.monotonic() - clock, 1)
        info.save(workspace.out)
        summary = make_report(workspace.out).value

    monitor.finish(summary, supervisor.crashed)
    return concluded(workspace.out, summary, settings)


def _overrides_file(given: Location | None, workspace: Workspace) -> Path | None:
    usual = workspace.out / "overrides.csv"
    return Path(given) if given else usual if usual.exists() else None
