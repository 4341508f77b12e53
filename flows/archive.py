"""The flow of an archive: a folder of collections, or a source that lists them."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import State, flow, get_run_logger, states

from deslant.tasks import locked
from deslant.tasks.catalogue import transfer_work
from deslant.tasks.inputs import Forgettable, holds_only_exports, is_litter, is_output, natural
from deslant.tasks.output import ArchiveInfo, RunInfo, readable
from deslant.tasks.report import write_archive_report
from deslant.tasks.sources import Link, Member, Members, link_to, listed_by, open_source
from deslant_core.errors import DeslantError
from deslant_core.phrases import counted, some_of
from deslant_core.recognisers import recogniser_named
from deslant_core.settings import Settings

from .collection import collection_flow
from .endings import cancelled, ended, state_error, state_summary
from .monitor import Monitor
from .overdue import skip_overdue
from .parameters import Location, named_for
from .summaries import ArchiveSummary, of_archive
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
    forget: list[Forgettable] | None = None,
) -> ArchiveSummary:
    """Run each collection of an archive. One that is broken does not stop the others.

    Args:
        root: The folder whose subfolders are collections; or a IIIF collection, s3://bucket/prefix, a METS anchor file,
            or a text file with a source on each line.
        out: The folder for the results; each collection gets a subfolder of its own name.
        settings: How pages are corrected and how the run is carried out.
        layout: A folder with a subfolder or a ZIP of ALTO or PAGE files for each collection that has them.
            Unset: the earlier one.
        dask: The address of a Dask scheduler. Unset: local processes.
        forget: Go on without the earlier layouts or overrides.
    """
    started, clock = datetime.now(UTC), time.monotonic()
    target, errors = Path(out).resolve(), dict[str, str | None]()
    ends: dict[str, State[Any]] = {}
    with ExitStack() as held:
        source = held.enter_context(open_source(root, settings or Settings()))
        listed = source.members() if source else _subfolders(Path(link_to(root).address), target)
        earlier = _last_sweep(target)
        if not layout and earlier and "layout" not in (forget or ()):
            layout = earlier.layout
        if layout and not Path(layout).is_dir():
            raise DeslantError(f"the layout folder {layout} does not exist; name it with --layout, or --forget layout")
        if settings and settings.recogniser:
            recogniser_named(settings.recogniser).check()
        held.enter_context(locked(target))
        held.enter_context(kept_workers(settings.workers if settings else None))
        members = listed.members + _out_of_sight(listed.members, earlier, target)
        for member in _in_turn(members, target, ends):
            name, own = member.name, _layout_of(member.name, layout)
            with listed_by(source, member.link, listed.home):
                errors[name], ends[name] = _run(member, target / name, settings, own, dask, forget)
            if ends[name].is_cancelled():
                return cancelled(ends[name].message)
            get_run_logger().info("%s: %s", readable(name), errors[name] or ends[name].message)
        seconds = round(time.monotonic() - clock, 1)
        started_at = started.isoformat(timespec="seconds")
        ArchiveInfo(
            name=listed.name,
            started=started_at,
            seconds=seconds,
            collections=errors,
            ignored=listed.ignored,
            layout=os.path.realpath(layout) if layout else None,
        ).save(target)
        write_archive_report(target)
    collections = list(filter(None, map(state_summary, ends.values())))
    failing = [readable(name) for name, state in ends.items() if not state.is_completed()]
    summary = of_archive(listed.name, target, seconds, collections, errors)
    Monitor(summary.name).finish_sweep(summary)
    if failing:
        return ended(summary, f"{len(failing)} of {len(members)} collections failed: {some_of(failing)}", failed=True)
    flawed = [each.name for each in collections if each.failed or each.unread or each.unfetched]
    trouble = f", {len(flawed)} with failed pages: {some_of(flawed)}" if flawed else ""
    return ended(summary, f"{counted(len(members), 'collection')}{trouble}", failed=False)


def _in_turn(members: list[Member], out: Path, ends: dict[str, State[Any]]) -> Iterator[Member]:
    """Each of them; then again those from or to which scans have moved, once people's work has followed those."""
    yield from members
    swept = {out / own.name: own for own in members if state_summary(ends[own.name])}
    gone = [path for path in out.iterdir() if path.name not in ends and RunInfo.path(path).is_file()]
    yield from map(swept.__getitem__, transfer_work(list(swept), gone))


def _last_sweep(out: Path) -> ArchiveInfo | None:
    try:
        return ArchiveInfo.load(out)
    except DeslantError:
        return None


def _layout_of(name: str, layouts: Location | None) -> str | None:
    paths = (Path(layouts, name), Path(layouts, f"{name}.zip")) if layouts else ()
    return next((str(path) for path in paths if path.exists()), None)


def _run(
    member: Member,
    out: Path,
    settings: Settings | None,
    layout: str | None,
    dask: str | None,
    forget: list[Forgettable] | None,
) -> tuple[str | None, State[Any]]:
    """Why the collection could not be run, if so, and its state."""
    state: State[Any]
    try:
        if member.fault:
            raise DeslantError(member.fault)
        member.link.check()  # before Prefect stores the address
        state = collection_flow(member.link.keyless, str(out), settings, layout, None, dask, forget, return_state=True)
    except Exception as error:  # also if Prefect could not start or close the run
        state = states.Failed(data=error)
    cause = state_error(state)
    return (None if cause is None else readable(str(cause) or type(cause).__name__)), state


def _out_of_sight(members: list[Member], last: ArchiveInfo | None, out: Path) -> list[Member]:
    """While a part of the archive cannot be listed, the collections of the last sweep are not taken to be gone."""
    broken, names = next((own for own in members if own.fault), None), {own.name for own in members}
    earlier = last.collections if last else {}
    return [replace(broken, name=name) for name in earlier if broken and name not in names and (out / name).is_dir()]


def _subfolders(root: Path, out: Path) -> Members:
    """Loose files and exports belong to no collection."""
    if root == out:
        raise DeslantError(f"the output folder must not be the archive itself, {root}")
    try:
        entries = sorted(
            (path for path in root.iterdir() if not is_litter(path.name)), key=lambda path: natural(path.name)
        )
    except OSError as error:
        raise DeslantError(f"cannot list {root}: {error.strerror}") from error
    # A dead link may be a share that is not mounted, and should be reported as a collection.
    folders = [p for p in entries if not p.is_file() and os.path.realpath(p) != str(out) and not is_output(p)]
    names = [p.name for p in folders if not holds_only_exports(p, out)] or [p.name for p in folders]
    if not names:
        raise DeslantError(f"{root} has no subfolders; for a single collection use `deslant run`")
    loose = [readable(p.name) for p in entries if p.is_file()] + [
        readable(f"{p.name}/") for p in folders if p.name not in names
    ]
    return Members(readable(root.name), [Member(name, Link(str(root / name))) for name in names], None, loose)
