"""Calling the user's webhook when a sweep completes, fails or crashes.

The address is often a credential. So it travels in the environment, not in the parameters that Prefect stores
and shows, and no message repeats it.
"""

import os
import time
from http import HTTPStatus
from pathlib import Path
from typing import Any

import httpx
from prefect import Flow, State
from prefect.client.schemas import FlowRun
from prefect.logging.loggers import flow_run_logger

from deslant_core.errors import SettingsError
from tasks.output import readable

from .endings import state_error, state_summary

WEBHOOK_VARIABLE = "DESLANT_WEBHOOK"
#: Seconds before each try. A receiver that is restarting gets a moment; the next sweep is not held up for more.
_PAUSES_S = (0.0, 1.0, 5.0)
#: Seconds that a receiver may take to answer. Chat services take well under one.
_ANSWER_S = 10.0


def check_webhook(url: str) -> None:
    """Refuse now what could never be called."""
    try:
        parsed = httpx.URL(url)
        usable = parsed.scheme in ("http", "https") and bool(parsed.host)
    except (httpx.InvalidURL, UnicodeError):
        usable = False
    if not usable:
        raise SettingsError(f"the webhook (--webhook or {WEBHOOK_VARIABLE}) is not an http:// or https:// address")


def call_webhook(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """A state hook. If the sweep's process was killed, the process that started it calls this."""
    url = os.environ.get(WEBHOOK_VARIABLE)
    if not url:
        return
    summary, name = state_summary(state), Path(str(flow_run.parameters.get("root", flow_run.name))).name
    counts = f" ({summary.ready} pages ready, {summary.review} to review, {summary.failed} failed)" if summary else ""
    body = {
        "text": readable(f"deslant, {name}: {state.name}. {state_error(state) or state.message}{counts}"),
        "state": state.name,
        "flow_run_id": str(flow_run.id),
        "summary": summary and summary.as_json(),
    }
    if trouble := _post(url, body):
        flow_run_logger(flow_run, flow).error("The webhook was not delivered: %s", trouble)


def _post(url: str, body: dict[str, Any]) -> str | None:
    """Why the last try failed, if none succeeded."""
    for pause in _PAUSES_S:
        time.sleep(pause)
        try:
            response = httpx.post(url, json=body, timeout=_ANSWER_S)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            trouble = f"it cannot be reached ({type(error).__name__})"
            continue
        if response.is_success:
            return None
        trouble = f"it answers {response.status_code} {response.reason_phrase}"
        if not response.is_server_error and response.status_code != HTTPStatus.TOO_MANY_REQUESTS:
            break
    return trouble
