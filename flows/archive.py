"""The flow of an archive: a folder of collections."""

import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import State, flow, get_run_logger, states

from deslant_core.errors import DeslantError
from deslant_core.recognisers import recogniser_named
from deslant_core.settings import Settings
from tasks import LOCK, locked
from tasks.inputs import is_litter, natural
from tasks.output import ArchiveInfo, readable
from tasks.report import write_archive_report

from .collection import collection_flow
from .endings import cancelled, ended, some_of, state_error, state_summary
from .monitor import Monitor
from .overdue import skip_overdue
from .parameters import Location, named_for
from .summaries import ArchiveSummary, CollectionSummary, of_archive
from .webhook import call_webhook
from .workers import kept_workers


@flow(
    name="deslant-archive",
    flow_run_name=named_for("root"),
    persist_result=False,
    on_running=[skip_overdue],
    on_completion=[call_webhook],
    on_failure=[call_webhook],
    on_crashed=[call_webhook],
)
def archive_flow(
    root: Location,
    out: Location,
    settings: Settings | None = None,
    layout: Location | None = None,
    dask: str | None = None,
) -> ArchiveSummary:
    """Run each subfolder of an archive as a collection. One that is broken does not stop the others.

    Args:
        root: The folder whose subfolders are collections.
        out: The folder for the results; each collection gets a subfolder of its own name.
        settings: How pages are corrected and how the run is carried out.
        layout: A folder with a subfolder or a ZIP of ALTO or PAGE files for each collection that has them.
        dask: The address of a Dask scheduler. Unset: local processes.
    """
    started, clock = datetime.now(UTC), time.monotonic()
    source, target = Path(root).resolve(), Path(out).resolve()
    names, ignored = _collections(source, target)
    if layout and not Path(layout).is_dir():
        raise DeslantError(f"the layout folder {layout} does not exist")
    if settings and settings.recogniser:
        recogniser_named(settings.recogniser).check()
    errors: dict[str, str | None] = {}
    collections: list[CollectionSummary] = []
    failing = []
    with locked(target), kept_workers(settings.workers if settings else None):
        for name in names:
            own = _layout_of(name, layout)
            errors[name], state = _run(source / name, target / name, settings, own, dask)
            if state.is_cancelled():
                return cancelled(state.message)
            if found := state_summary(state):
                collections.append(found)
            failing += [readable(name)] * (not state.is_completed())
            get_run_logger().info("%s: %s", readable(name), errors[name] or state.message)
        seconds = round(time.monotonic() - clock, 1)
        started_at = started.isoformat(timespec="seconds")
        ArchiveInfo(
            name=readable(source.name), started=started_at, seconds=seconds, collections=errors, ignored=ignored
        ).save(target)
        write_archive_report(target)
    summary = of_archive(readable(source.name), target, seconds, collections, errors)
    Monitor(summary.name).finish_sweep(summary)
    if failing:
        return ended(summary, f"{len(failing)} of {len(names)} collections failed: {some_of(failing)}", failed=True)
    flawed = [each.name for each in collections if each.failed or each.unread]
    trouble = f", {len(flawed)} with failed pages: {some_of(flawed)}" if flawed else ""
    return ended(summary, f"{len(names)} collection{'s' * (len(names) != 1)}{trouble}", failed=False)


def _layout_of(name: str, layouts: Location | None) -> str | None:
    paths = (Path(layouts, name), Path(layouts, f"{name}.zip")) if layouts else ()
    return next((str(path) for path in paths if path.exists()), None)


def _run(
    scans: Path, out: Path, settings: Settings | None, layout: str | None, dask: str | None
) -> tuple[str | None, State[Any]]:
    """Why the collection could not be run, if so, and its state."""
    state: State[Any]
    try:
        state = collection_flow(str(scans), str(out), settings, layout, None, dask, return_state=True)
    except Exception as error:  # Prefect could not start or close the run
        state = states.Failed(data=error)
    cause = state_error(state)
    return (None if cause is None else readable(str(cause) or type(cause).__name__)), state


def _collections(root: Path, out: Path) -> tuple[list[str], list[str]]:
    """The subfolders, and the loose files that belong to none."""
    if root == out:
        raise DeslantError(f"the output folder must not be the archive itself, {root}")
    try:
        entries = sorted(
            (path for path in root.iterdir() if not is_litter(path.name)), key=lambda path: natural(path.name)
        )
    except OSError as error:
        raise DeslantError(f"cannot list {root}: {error.strerror}") from error
    # A dead link may be a share that is not mounted, and should be reported as a collection.
    names = [p.name for p in entries if not p.is_file() and p.resolve() != out and not (p / LOCK).exists()]
    if not names:
        raise DeslantError(f"{root} has no subfolders; for a single collection use `deslant run`")
    return names, [readable(path.name) for path in entries if path.is_file()]
