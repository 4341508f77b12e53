"""Running the fetch task beside the work on pages, and gathering what it brings."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

from deslant.tasks import fetch
from deslant.tasks.sources import Fetcher

#: A wave costs task runs and an idle moment at its end, so it waits for this many files, but no longer than this.
_FILES_IN_WAVE, _PATIENCE_S = 8, 10.0
_POLL_S = 0.05
#: Seconds for the task to close its run after a stop. One that sleeps before a retry is left to end by itself.
_WINDING_UP_S = 2.0


@contextmanager
def fetching(fetcher: Fetcher) -> Iterator[None]:
    """Nothing is written after the block, however it ends."""

    def run() -> None:
        try:
            fetch(fetcher)
        except BaseException as error:
            fetcher.abandon(error)

    thread = threading.Thread(target=copy_context().run, args=(run,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        if len(fetcher.arrivals) < fetcher.total:
            fetcher.stop()
        thread.join(_WINDING_UP_S)


def wait_for_wave(fetcher: Fetcher, taken: int, tick: Callable[[], None], *, for_all: bool) -> int:
    """How many have arrived in all, once enough follow those that were `taken`."""
    since = time.monotonic()
    while True:
        tick()
        count = len(fetcher.arrivals)
        if fetcher.error:
            raise fetcher.error
        is_enough = count >= taken + _FILES_IN_WAVE or (count > taken and time.monotonic() - since > _PATIENCE_S)
        if count == fetcher.total or (is_enough and not for_all):
            return count
        time.sleep(_POLL_S)
