"""The loop that takes each sweep from the server when it is due."""

import gc
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect import State, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import FlowRun
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.responses import FlowRunResponse
from prefect.context import SettingsContext, get_settings_context
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound, PrefectException
from prefect.logging.loggers import flow_run_logger
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, get_current_settings
from prefect.states import Cancelled, Crashed, Pending

from deslant.flows import News, deliver, news, news_of
from deslant.tasks import is_in_use
from deslant_core.errors import DeslantError

from ..server import LocalServer, Server
from .outages import Outages, say
from .sweep import Sweep

#: What a call to a server that is down, or unwell, can raise.
_TROUBLE = (httpx.HTTPError, PrefectException, OSError, RuntimeError, ValueError)
#: Retries, of 2 and 4 s, before a server counts as down. A busy database refuses a call now and then.
_RETRIES = 2
#: Seconds that a sweep has to notice by itself that it was cancelled.
_CANCEL_S = 15.0
#: New objects between two garbage collections. The command starts with few of those, and each call leaves cycles.
_GC_ALLOCATIONS = 2000
_UNFINISHED = ["PENDING", "RUNNING", "CANCELLING"]
#: The tag of a sweep that makes up for one which an outage spoilt. It is not repeated in its turn.
_REPEAT = "repeat"


def keep_schedule(server: Server, deployment: RunnerDeployment, webhook: str | None) -> None:
    """Register the deployment and run its sweeps, one at a time, until this is interrupted."""
    logging.raiseExceptions = False  # an outage is told of once, not for each log line that it loses
    gc.freeze()
    gc.set_threshold(_GC_ALLOCATIONS)
    settings = get_current_settings()
    impatient = settings.copy_with_update({PREFECT_CLIENT_MAX_RETRIES: _RETRIES})
    with (
        SettingsContext(profile=get_settings_context().profile, settings=impatient),
        get_client(sync_client=True) as client,
    ):
        keeper = _Keeper(server, client, deployment, webhook, settings.runner.poll_frequency)
        try:
            keeper.run()
        finally:
            keeper.stop()


class _Keeper:
    def __init__(
        self, server: Server, client: SyncPrefectClient, deployment: RunnerDeployment, webhook: str | None, pause: float
    ) -> None:
        self._server, self._client, self._deployment = server, client, deployment
        self._webhook, self._pause = webhook, pause
        root = deployment.parameters["root"]
        self._outages = Outages(server, lambda text: self._tell(news(root, "ServerDown", text)))
        self._id: UUID | None = None
        self._claimed: UUID | None = None
        # What the server has yet to hear: the last state of a run that could not say it, and the runs to repeat.
        self._endings: dict[UUID, State[Any]] = {}
        self._spoilt: list[FlowRun] = []

    def run(self) -> None:
        try:
            self._registered()
        except _TROUBLE as error:
            address = self._server.address
            raise DeslantError(f"the Prefect server at {address} did not take the schedule ({_cause(error)})") from None
        while True:
            run = None
            with self._calling():
                deployment = self._registered()
                self._catch_up(deployment)
                run = self._claim(deployment)
            if run:
                self._sweep(run)
            else:
                time.sleep(self._pause)

    def stop(self) -> None:
        """Pause the schedule, which nothing would serve."""
        is_down = isinstance(self._server, LocalServer) and self._outages.is_on
        if self._id and not is_down:
            with suppress(*_TROUBLE):
                self._record_endings()
                self._client.pause_deployment(self._id)

    @contextmanager
    def _calling(self) -> Iterator[None]:
        asked_at = time.monotonic()
        try:
            yield
        except _TROUBLE as error:
            self._outages.note(_cause(error))
        else:
            self._outages.note_answer(asked_at)

    def _registered(self) -> UUID:
        """A server may come back without its database."""
        with suppress(ObjectNotFound):
            if self._id:
                return self._client.read_deployment(self._id).id
        deployment: Any = self._deployment.apply()
        for run in self._runs(_UNFINISHED, deployment_id={"any_": [deployment]}):
            if is_in_use(Path(run.parameters.get("out", ""))) is False:
                self._endings[run.id] = Crashed(message="`deslant serve` was killed while it ran")
        self._id = deployment
        return deployment

    def _catch_up(self, deployment: UUID) -> None:
        self._record_endings()
        while self._spoilt:
            parameters = self._spoilt[0].parameters
            if all(run.parameters != parameters for run in self._due(deployment)):
                self._client.create_flow_run_from_deployment(deployment, parameters=parameters, tags=[_REPEAT])
            del self._spoilt[0]

    def _record_endings(self) -> None:
        """Prefect would show these runs and their collections' as running, and never prune them."""
        for run_id, state in list(self._endings.items()):
            kinds = _UNFINISHED + ["CRASHED"] * state.is_cancelled()  # as a sweep that is stopped calls itself
            for own in ("parent_flow_run_id", "id"):
                for run in self._runs(kinds, **{own: {"any_": [run_id]}}):
                    self._client.set_flow_run_state(run.id, state, force=True)
            del self._endings[run_id]

    def _runs(self, kinds: list[str], **filters: object) -> list[FlowRun]:
        wanted = FlowRunFilter.model_validate({"state": {"type": {"any_": kinds}}, **filters})
        return self._client.read_flow_runs(flow_run_filter=wanted)

    def _due(self, deployment: UUID) -> list[FlowRunResponse]:
        return self._client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))

    def _claim(self, deployment: UUID) -> FlowRun | None:
        """The run that has been due for the longest. The server may take a claim and lose its answer."""
        if self._claimed is None and (due := self._due(deployment)):
            self._claimed = due[0].id
            with suppress(ObjectNotFound):
                self._client.set_flow_run_state(self._claimed, Pending())
        found = self._runs(["PENDING"], id={"any_": [self._claimed]}) if self._claimed else []
        self._claimed = None
        return next(iter(found), None)

    def _sweep(self, run: FlowRun) -> None:
        outages = self._outages.count - self._outages.is_on
        try:
            ending = self._watch(run)
        except OSError as error:
            ending = Crashed(message=f"Its process could not be started: {error.strerror}")
        self._endings[run.id] = ending if isinstance(ending, State) else Crashed(message="Its sweep ended without it")
        told = news_of(run, ending) if isinstance(ending, State) else ending
        if told["state"] == "Cancelled":
            return
        self._tell(told, run)
        with self._calling():  # an outage may have gone unnoticed here so far
            self._record_endings()
        if told["state"] in ("Failed", "Crashed") and self._outages.count > outages and _REPEAT not in run.tags:
            self._spoilt.append(run)

    def _watch(self, run: FlowRun) -> News | State[Any]:
        """The sweep's own news, or the state of one that had none."""
        sweep, is_cancelled = Sweep(run), False
        try:
            while not is_cancelled and not sweep.wait(self._pause):
                if is_cancelled := self._is_cancelled(run):
                    sweep.wait(_CANCEL_S)
        except KeyboardInterrupt:
            self._endings[run.id] = Cancelled(message="`deslant serve` was stopped")
            raise
        finally:
            message = sweep.close()
        if not isinstance(message, str):
            return message
        return Cancelled() if is_cancelled or self._is_cancelled(run) else Crashed(message=message)

    def _is_cancelled(self, run: FlowRun) -> bool:
        with self._calling():
            try:
                state = self._client.read_flow_run(run.id).state
            except ObjectNotFound:  # deleted in the UI
                return True
            return state is not None and (state.is_cancelling() or state.is_cancelled())
        return False

    def _tell(self, told: News, run: FlowRun | None = None) -> None:
        if self._webhook and (trouble := deliver(self._webhook, told)):
            say(f"The webhook was not delivered: {trouble}")
            if run:
                flow_run_logger(run).error("The webhook was not delivered: %s", trouble)


def _cause(error: BaseException) -> str:
    """Not the error's own text, whose address may hold a password."""
    cause = error if isinstance(error, httpx.HTTPError) else error.__cause__ or error
    if isinstance(cause, httpx.HTTPStatusError):
        return f"it answers {cause.response.status_code} {cause.response.reason_phrase}"
    return "no answer" if isinstance(cause, httpx.HTTPError) else type(cause).__name__
