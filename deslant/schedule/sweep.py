"""One sweep, in a process of its own: what it leaks ends with it, and its death ends nothing else."""

import logging
import multiprocessing
import os
from contextlib import suppress
from multiprocessing.connection import Connection

from prefect.client.schemas import FlowRun
from prefect.events.worker import EventsWorker
from prefect.flow_engine import run_flow
from prefect.logging.handlers import APILogWorker

from deslant.flows import News, archive_flow, news_of
from deslant.flows.workers import follow_parent

#: Seconds that a sweep has to stop its workers when it is asked to end, and to send its last log lines and events.
_WIND_UP_S, _FLUSH_S = 15.0, 5.0


class Sweep:
    """The process. Its one message is the news of a run that reached its last state, or else why it did not."""

    def __init__(self, run: FlowRun) -> None:
        context = multiprocessing.get_context("spawn")
        self._messages, sending = context.Pipe(duplex=False)
        self._process = context.Process(target=_sweep, args=(run, sending))
        with sending:
            self._process.start()

    def wait(self, seconds: float) -> bool:
        """Whether it has come to an end."""
        return self._messages.poll(seconds)

    def close(self) -> News | str:
        """Stop it if it still runs, and return its message."""
        message: News | str | None = None
        with self._messages, suppress(EOFError):
            if not self.wait(0):
                self._process.terminate()
            message = self._messages.recv() if self.wait(_WIND_UP_S) else None
        self._process.join(_WIND_UP_S if message else 0)
        self._process.kill()
        self._process.join()
        status = self._process.exitcode or 0
        self._process.close()
        return message or f"Its process {f'was killed by signal {-status}' if status < 0 else f'ended ({status})'}"


def _sweep(run: FlowRun, messages: Connection) -> None:
    follow_parent()
    logging.raiseExceptions = False  # Prefect would print every log line that an outage loses
    try:
        state = run_flow(archive_flow, flow_run=run, return_type="state")
        messages.send(news_of(run, state))  # type: ignore[arg-type]
    except BaseException as error:  # Prefect's signals are no exceptions
        messages.send(f"It broke off ({type(error).__name__}: {error})")
    for worker in (APILogWorker, EventsWorker):
        with suppress(Exception):
            worker.drain_all(timeout=_FLUSH_S)
    os._exit(0)  # Prefect's exit handlers would wait for a server that is gone
