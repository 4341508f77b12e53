"""Running a flow from the terminal: a server, a progress bar, and none of Prefect's log."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from deslant_core.errors import DeslantError

from ..run_info import ArchiveInfo, RunInfo
from ..server import Server, prefect_server

#: The longest wait for the last log lines and task states to reach the history.
_FLUSH_S = 10.0
#: Where the bar cannot be redrawn, as in a log file, a line is printed this often.
_LINE_S = 30.0
#: Workers that start beside the server. More would only hold it up, and a small collection needs no more.
_EARLY_WORKERS = 2


def quiet_prefect() -> None:
    """Keep Prefect's log off the terminal, in the workers too. It still goes to the UI."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    # After workers were stopped, multiprocessing frees their semaphores, and would warn that it did.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")


def run_flow(name: str, info: type[RunInfo] | type[ArchiveInfo], out: Path, **parameters: Any) -> None:
    """Run the `collection` or `archive` flow. If this returns, the results are on disk."""
    quiet_prefect()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Prefect passes it on once the run is marked
    # Prefect's five retries of each last call would hold a finished run for minutes if the server is gone.
    os.environ.setdefault("PREFECT_CLIENT_MAX_RETRIES", "3" if os.environ.get("PREFECT_API_URL") else "2")
    with prefect_server() as server, ExitStack() as workers:
        from ..runners import kept_workers  # all of this is loaded while the server starts

        runner = workers.enter_context(kept_workers(parameters["settings"].workers))
        if not (info.path(out).exists() or parameters["dask"]):  # a first run is sure to need them
            runner.start_early(1 if os.path.isfile(parameters.get("scans", "")) else _EARLY_WORKERS)
        flow = getattr(import_module(f"flows.{name}"), f"{name}_flow")
        from prefect.exceptions import TerminationSignal

        from ..monitor import state_error

        check_reachable(server)
        if server.is_own:
            print(f"Prefect UI, while this runs: {server.url.removesuffix('/api')}", file=sys.stderr)
        started = datetime.now(UTC).isoformat(timespec="seconds")
        try:
            with _progress_bar():
                state = flow(out=str(out), **parameters, return_state=True)
        except TerminationSignal:
            raise KeyboardInterrupt from None
        except Exception as error:
            if not _finished_since(info, out, started):
                raise DeslantError(
                    f"the run broke off ({type(error).__name__}: {error}); the next run resumes"
                ) from error
            print(f"deslant: the Prefect server at {server.url} went away; the results are complete", file=sys.stderr)
            return
        finally:
            workers.close()
            _flush(server)
    if cause := state_error(state):
        raise cause
    if state.is_cancelled():
        raise DeslantError(str(state.message))


def check_reachable(server: Server) -> None:
    """Wait for a local server, or try the user's own."""
    from prefect import get_client

    server.wait()
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise DeslantError(
                f"cannot reach the Prefect server at {server.url} ({error}); unset PREFECT_API_URL to use a local one"
            )


def _finished_since(info: type[RunInfo] | type[ArchiveInfo], out: Path, started: str) -> bool:
    try:
        return info.load(out).started >= started
    except DeslantError:
        return False


def _flush(server: Server) -> None:
    """Logs and task states travel in the background, and a local server is about to stop."""
    from prefect import get_client
    from prefect.events.worker import EventsWorker
    from prefect.exceptions import ObjectNotFound
    from prefect.logging.handlers import APILogWorker

    from ..collection import last_task_run

    deadline = time.monotonic() + _FLUSH_S
    with suppress(Exception):  # the history is a courtesy; the results are already safe
        for worker in (APILogWorker, EventsWorker):
            worker.drain_all(timeout=_FLUSH_S / 2)
        with get_client(sync_client=True) as client:
            # The server records task runs in order, so the last one stands for all.
            while server.is_own and (last := last_task_run.get("id")) and time.monotonic() < deadline:
                with suppress(ObjectNotFound):
                    if (state := client.read_task_run(last).state) and state.is_final():
                        return
                time.sleep(0.05)


@contextmanager
def _progress_bar() -> Iterator[None]:
    from ..monitor import on_progress

    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("pages, ETA"),
        TimeRemainingColumn(),
    )
    bars: dict[str, TaskID] = {}
    printed = time.monotonic()
    with Progress(*columns, console=console, speed_estimate_period=600, refresh_per_second=2) as progress:

        def show(name: str, done: int, total: int) -> None:
            nonlocal printed
            if name not in bars:
                bars[name] = progress.add_task(name, total=total)
            progress.update(bars[name], completed=done)
            if not console.is_terminal and done < total and time.monotonic() - printed > _LINE_S:
                printed = time.monotonic()
                console.print(progress.make_tasks_table(progress.tasks[-1:]))

        token = on_progress.set(show)
        try:
            yield
        finally:
            on_progress.reset(token)
