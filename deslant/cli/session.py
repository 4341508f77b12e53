"""Running a flow from the terminal: a server, a progress bar, and none of Prefect's log."""

import gc
import os
import signal
import sys
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from deslant.tasks.output import ArchiveInfo, RunInfo
from deslant_core.errors import DeslantError
from deslant_core.formats.scans import EXTENSIONS

from ..server import prefect_server
from .connection import check_reachable, describe


def quiet_prefect() -> None:
    """Keep Prefect's log off the terminal, in the workers too. It still goes to the UI."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    # After workers were stopped, multiprocessing frees their semaphores, and would warn that it did.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")


def run_flow(name: str, out: Path, **parameters: Any) -> None:
    """Run the flow of this name. If this returns, the results are on disk."""
    info = ArchiveInfo if name == "archive_flow" else RunInfo
    quiet_prefect()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Prefect passes it on once the run is marked
    with prefect_server() as server, ExitStack() as workers:
        from deslant.flows.workers import kept_workers  # all of this is loaded while the server starts

        runner = workers.enter_context(kept_workers(parameters["settings"].workers))
        if not (info.path(out).exists() or parameters.get("dask")):  # a first run is sure to need workers
            # More than two would only hold up the server. One scan needs one, unless there is compiling to share.
            runner.start_early(0, _warm_up_first)
            if Path(parameters.get("scans", "")).suffix.lower() not in EXTENSIONS or not _seem_compiled():
                runner.start_early(1, _warm_up_second)
        from prefect.exceptions import TerminationSignal

        from deslant.flows import archive_flow, collection_flow, progress_shown_by, state_error, text_flow

        from .history import flush_history
        from .progress import Bars

        flow: Any = {"archive_flow": archive_flow, "collection_flow": collection_flow, "text_flow": text_flow}[name]
        check_reachable(server)
        print(describe(server, "Prefect UI, while this runs: {}"), file=sys.stderr)
        started, state = datetime.now(UTC).isoformat(timespec="seconds"), None
        try:
            with Bars() as bars, progress_shown_by(bars):
                state = flow(out=str(out), **parameters, return_state=True)
        except TerminationSignal:
            raise KeyboardInterrupt from None
        except Exception as error:
            if not _finished_since(info, out, started):
                raise DeslantError(
                    f"the run broke off ({type(error).__name__}: {error}); the next run resumes"
                ) from error
            print(
                f"deslant: the Prefect server at {server.address} went away; the results are complete", file=sys.stderr
            )
            return
        finally:
            workers.close()
            flush_history(server, state, out if info is ArchiveInfo else None)
    if cause := state_error(state):
        raise cause
    if state.is_cancelled():
        raise DeslantError(str(state.message))


def _seem_compiled() -> bool:
    from deslant_core.imaging import paint, seems_compiled

    return seems_compiled(paint)


def _warm_up_first() -> None:
    """In a worker: compile or load the kernels by running them, and import the flow."""
    from deslant.tasks import COMPILING, warm_page_kernels
    from deslant_core.imaging import on_compiling

    with on_compiling(cache(partial(print, COMPILING, file=sys.stderr, flush=True))):
        warm_page_kernels()
    _finish_warming()


def _warm_up_second() -> None:
    """Starts at the other end, so that the two do not compile the same kernels."""
    from deslant.tasks import warm_late_kernels

    warm_late_kernels()
    _finish_warming()


def _finish_warming() -> None:
    from deslant.flows import collection_flow  # noqa: F401

    gc.freeze()


def _finished_since(info: type[RunInfo] | type[ArchiveInfo], out: Path, started: str) -> bool:
    try:
        return info.load(out).started >= started
    except DeslantError:
        return False
