"""Letting the end of a run reach Prefect's history before the local server stops."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect import State, get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from deslant.flows import state_error
from deslant.tasks import LAST_TASK_RUN
from deslant.tasks.output import ArchiveInfo

from ..server import LocalServer, Server

#: The longest wait for the last log lines and task states to reach the history, and the pause between looks.
_FLUSH_S, _POLL_S = 10.0, 0.05


def flush_history(server: Server, state: State[Any] | None, archive_out: Path | None) -> None:
    """Logs and task states travel in the background. `state` is the flow run's, if it came to an end."""
    deadline = time.monotonic() + _FLUSH_S
    with suppress(Exception):  # the history is a courtesy; the results are already safe
        for worker in (APILogWorker, EventsWorker):
            worker.drain_all(timeout=_FLUSH_S / 2)
        if not isinstance(server, LocalServer) or state is None or state.is_cancelled() or state_error(state):
            return
        # The server records task runs in order, so the last one of each collection stands for all.
        count = list(ArchiveInfo.load(archive_out).collections.values()).count(None) if archive_out else 1
        runs = FlowRunFilter.model_validate(
            {"parent_flow_run_id" if archive_out else "id": {"any_": [state.state_details.flow_run_id]}}
        )
        done = TaskRunFilter.model_validate(
            {"name": {"any_": [LAST_TASK_RUN]}, "state": {"type": {"any_": ["COMPLETED"]}}}
        )
        with get_client(sync_client=True) as client:
            while count and time.monotonic() < deadline:
                if client.read_task_runs(flow_run_filter=runs, task_run_filter=done, offset=count - 1, limit=1):
                    return
                time.sleep(_POLL_S)
