"""The flow of one collection."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from prefect import flow, get_run_logger

from deslant.tasks import (
    COLLECTION_FLOW,
    Checked,
    Opaque,
    PageJob,
    Planner,
    Workspace,
    chosen_readers,
    correct,
    make_report,
    make_tables,
    record_failure,
)
from deslant.tasks.catalogue import Catalogue, find_twins, open_catalogue
from deslant.tasks.inputs import Forgettable, Inputs, inputs_of, is_output
from deslant.tasks.output import RunInfo, check_writable
from deslant_core.line_model import load_network, model_hash
from deslant_core.settings import Settings

from .endings import cancelled, concluded
from .index import Index
from .intake import Run, intake_of
from .monitor import Cancelled, Monitor
from .parameters import Location, named_for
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
    forget: list[Forgettable] | None = None,
) -> CollectionSummary:
    """Correct the new and changed pages of one collection, have a recogniser read them, and write tables and a report.

    Args:
        scans: A folder of scans, searched recursively, or one file; a IIIF manifest, a METS file, s3://bucket/prefix
            or a ZIP.
        out: The folder for the results.
        settings: How pages are corrected and how the run is carried out.
        layout: A folder or a ZIP of ALTO or PAGE files whose lines take the place of line extraction. Unset: the
            earlier one.
        overrides: A reviewer's CSV file. Unset: the earlier one, or else overrides.csv in the output folder.
        dask: The address of a Dask scheduler. Unset: local processes.
        forget: Go on without the earlier layout or overrides.
    """
    started, clock = datetime.now(UTC), time.monotonic()
    settings, log = settings or Settings(), get_run_logger()
    workspace = Workspace(Path(out).resolve())
    if settings.line_model:  # the workers may have another working directory
        settings = settings.model_copy(update={"line_model": str(Path(settings.line_model).resolve())})
        load_network(settings.line_model)
    reader = Checked.of(settings.recogniser, settings.model_dump()) if settings.recogniser else None
    paths = [Path(own).resolve() if own else None for own in (layout, overrides)]
    given = Inputs(paths[0], paths[1], settings.mets_layout)
    with ExitStack() as held:
        # A source that cannot be listed makes no new folder. One that is there may say how to list it.
        catalogue = held.enter_context(_claimed(workspace)) if is_output(workspace.out) else None
        inputs = inputs_of(workspace.out, catalogue.facts, given, forget or ()) if catalogue else given
        intake = held.enter_context(intake_of(scans, workspace, _with_layout(settings, inputs)))
        listing, settings, monitor = intake.listing, intake.settings, Monitor(intake.name)
        catalogue = catalogue or held.enter_context(_claimed(workspace))
        inputs = inputs_of(workspace.out, catalogue.facts, given, forget or ())
        chosen = chosen_readers(catalogue, settings.model_dump())
        try:
            with Supervisor(listing.root, workspace, settings, dask, monitor.tick) as supervisor:
                index = Index(listing.files, catalogue, supervisor)
                planner = Planner(catalogue, listing.files, settings, inputs, index.sketches, intake.layouts)
                with closing(intake.waves(Run(catalogue, index, planner, monitor, supervisor))) as waves:
                    for jobs in waves:
                        _correct(jobs, supervisor, workspace, monitor)
        except Cancelled as error:
            return cancelled(str(error))
        captions, facts = intake.finish()
        plan = planner.finish(captions)
        log.info("%d pages, of which %d were new or changed", len(plan.pages), len(plan.jobs))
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
            overrides=None if inputs.overrides in (None, workspace.out / "overrides.csv") else str(inputs.overrides),
            layout=str(inputs.layout) if inputs.layout else None,
            **facts,
        )
        make_tables(catalogue, Opaque(plan))
        info.twins = find_twins(catalogue)
        if reader or chosen:
            info.save(workspace.out)  # the pages can be exported, however the reading ends
            try:
                read_lines(catalogue, info, reader, settings, dask, swept=True)
            except Cancelled as error:
                return cancelled(str(error))
        info.seconds = round(time.monotonic() - clock, 1)
        info.save(workspace.out)
        summary = make_report(catalogue).value

    monitor.finish(summary, supervisor.crashed)
    return concluded(workspace.out, summary, settings)


def _correct(jobs: list[PageJob], supervisor: Supervisor, workspace: Workspace, monitor: Monitor) -> None:
    by_id = {job.id: job for job in jobs}
    for outcome in supervisor.run(correct, jobs, _PAGES_IN_BATCH):
        if outcome.error:
            record_failure(workspace, by_id[outcome.id], outcome)
            get_run_logger().error("%s: %s", by_id[outcome.id].source, outcome.error)
        monitor.advance()


@contextmanager
def _claimed(workspace: Workspace) -> Iterator[Catalogue]:
    with workspace.claimed():
        check_writable(workspace)
        with open_catalogue(workspace) as catalogue:
            yield catalogue


def _with_layout(settings: Settings, inputs: Inputs) -> Settings:
    return settings.model_copy(update={"mets_layout": inputs.mets_layout}) if inputs.mets_layout else settings
