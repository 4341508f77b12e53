"""The flow of one collection."""

import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import State, flow, get_run_logger, states
from prefect.runtime import flow_run

from deslant_core.line_model import load_network, model_hash
from deslant_core.settings import Settings
from tasks import Opaque, Workspace, correct, make_report, make_tables
from tasks.inputs import list_scans, match_layouts
from tasks.output import RunInfo, check_writable, readable
from tasks.report import Summary

from .index import update_index
from .monitor import Cancelled, Monitor
from .planning import make_plan, record_failure
from .workers import Supervisor

#: Enough to make the ten task runs of a batch a small share of its cost.
_PAGES_IN_BATCH = 48


def named_for(parameter: str) -> Any:
    """Name a flow run for the folder that one of its parameters gives."""
    return lambda: readable(Path(flow_run.parameters[parameter]).resolve().name) or "root"


@flow(name="deslant-collection", flow_run_name=named_for("scans"), persist_result=False)
def collection_flow(
    scans: str,
    out: str,
    settings: Settings | None = None,
    layout: str | None = None,
    overrides: str | None = None,
    dask: str | None = None,
) -> State[None]:
    """Correct the new and changed pages of one collection, and write its tables and report.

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
            return states.Cancelled(message=str(error))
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
            overrides=overrides and str(Path(overrides).resolve()),
        )
        make_tables(workspace.out, Opaque(plan.page_ids), Opaque(plan.accepted))
        info.seconds = round(time.monotonic() - clock, 1)
        info.save(workspace.out)
        summary = make_report(workspace.out).value

    monitor.finish(summary, supervisor.crashed)
    return final_state(summary, settings)


def final_state(summary: Summary, settings: Settings) -> State[None]:
    """Failed pages show in the state's name; too many of them fail the run."""
    failed, message = len(summary.failures()), summary.sentence()
    if failed > settings.max_failed_share * len(summary.pages):
        return states.Failed(message=message)
    return states.Completed(name="CompletedWithFailures" if failed else "Completed", message=message)


def _overrides_file(given: str | None, workspace: Workspace) -> Path | None:
    usual = workspace.out / "overrides.csv"
    return Path(given) if given else usual if usual.exists() else None
