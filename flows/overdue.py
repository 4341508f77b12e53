"""Sweeps that were due while none could run. One does the work of all."""

from datetime import UTC, datetime
from typing import Any

from prefect import Flow, State, get_client
from prefect.client.schemas import FlowRun
from prefect.states import Cancelled


def skip_overdue(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """A hook for a sweep that starts. Runs that were asked for by hand, or have other parameters, keep their turn."""
    if not flow_run.deployment_id:
        return
    now, skipped = datetime.now(UTC), {flow_run.id}
    with get_client(sync_client=True) as client:
        while overdue := [  # the server lists only so many at a time
            run.id
            for run in client.get_scheduled_flow_runs_for_deployments([flow_run.deployment_id], now)
            if run.auto_scheduled and run.parameters == flow_run.parameters and run.id not in skipped
        ]:
            skipped.update(overdue)
            for run_id in overdue:
                client.set_flow_run_state(
                    run_id, Cancelled(name="Skipped", message=f"Overdue; run {flow_run.id} does its work")
                )
