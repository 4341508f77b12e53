"""Having a recogniser read a collection's stored lines: as the last step of a run, or as a flow of its own."""

from collections.abc import Set
from functools import partial
from pathlib import Path

from prefect import flow, get_run_logger

from deslant.tasks import (
    TEXT_FLOW,
    Checked,
    ReadJob,
    Workspace,
    choose_reader,
    chosen_readers,
    make_report,
    pages_by_reader,
    plan_reading,
    read_text,
)
from deslant.tasks.catalogue import Catalogue, open_catalogue
from deslant.tasks.output import RunInfo, readable
from deslant.tasks.sources import bring_back, pruned_among
from deslant_core.formats import page_rows, require_finished
from deslant_core.settings import Settings

from .endings import cancelled, concluded
from .monitor import Cancelled, Monitor
from .parameters import Location, named_for
from .summaries import CollectionSummary
from .workers import Supervisor

#: A program is started once for this many pages, about a thousand lines.
_PAGES_IN_BATCH = 36


@flow(name=TEXT_FLOW, flow_run_name=named_for("out"), persist_result=False)
def text_flow(out: Location, settings: Settings, pages: list[str] | None = None) -> CollectionSummary:
    """Read the lines of a collection that was run before, and write its report again.

    Args:
        out: The output folder of that run.
        settings: The recogniser, and how the work is carried out.
        pages: Ids, scans, folders or patterns. This recogniser reads only those, now and in later runs.
    """
    workspace = Workspace(Path(out).resolve())
    with workspace.claimed(), open_catalogue(workspace) as catalogue:
        require_finished(workspace.out)
        info = RunInfo.load(workspace.out)
        reader = Checked.of(str(settings.recogniser), info.settings)
        if pages:
            choose_reader(catalogue, reader.recogniser, pages)
        try:
            read_lines(catalogue, info, None if pages else reader, settings, None, swept=False)
        except Cancelled as error:
            return cancelled(str(error))
        info.save(workspace.out)
        summary = make_report(catalogue).value
    return concluded(workspace.out, summary, settings, only_text=True)


def read_lines(
    catalogue: Catalogue, info: RunInfo, reader: Checked | None, settings: Settings, dask: str | None, *, swept: bool
) -> None:
    """Read the pages that need it, and note in `info` how that went. `reader` takes those for which none was chosen."""
    chosen = chosen_readers(catalogue, info.settings)
    info.read, info.read_without_scan, info.unread = 0, 0, {}
    for name, pages in pages_by_reader(catalogue).items():
        if own := chosen[name] if name else reader:
            jobs = _plan(catalogue, info, own, pages, swept=swept)
            info.read_without_scan += sum(own.recogniser.wants_scan and not job.with_scan for job in jobs)
            _read(catalogue.workspace, info, jobs, settings, dask)


def _plan(catalogue: Catalogue, info: RunInfo, reader: Checked, pages: Set[str], *, swept: bool) -> list[ReadJob]:
    """Pruned scans that the recogniser wants are fetched again."""
    plan = partial(plan_reading, catalogue, Path(info.scans), reader, pages, swept=swept)
    workspace, jobs, log = catalogue.workspace, plan(), get_run_logger()
    lacking = {job.id for job in jobs if not job.with_scan} if reader.recogniser.wants_scan and info.source else set()
    if lacking and (pruned := pruned_among(workspace, page_rows(workspace.out, lacking))):
        for fault in bring_back(catalogue, info, pruned):
            log.warning("%s", fault)
        jobs = plan()
    log.info("%s has %d pages to read", reader.recogniser.origin, len(jobs))
    return jobs


def _read(workspace: Workspace, info: RunInfo, jobs: list[ReadJob], settings: Settings, dask: str | None) -> None:
    monitor, sources = Monitor(f"{info.name}: text", steps=1), {job.id: job.source for job in jobs}
    monitor.start(len(jobs))
    unread = {}
    with Supervisor(Path(info.scans), workspace, settings, dask, monitor.tick) as supervisor:
        for outcome in supervisor.run(read_text, jobs, _PAGES_IN_BATCH):
            if outcome.error:
                unread[outcome.id] = readable(f"{sources[outcome.id]}: {outcome.error}")
                get_run_logger().error("%s", unread[outcome.id])
            monitor.advance()
    info.read += len(jobs) - len(unread)
    info.unread |= {job.id: unread[job.id] for job in jobs if job.id in unread}
    monitor.finish_reading(unread, supervisor.crashed)
