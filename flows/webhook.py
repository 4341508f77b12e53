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

from deslant.tasks.output import readable
from deslant_core.errors import SettingsError

from .endings import state_error, state_summary

News = dict[str, Any]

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
    """A state hook. If the sweep's process was killed, the Prefect worker that started it calls this."""
    if (url := os.environ.get(WEBHOOK_VARIABLE)) and (trouble := deliver(url, news_of(flow_run, state))):
        flow_run_logger(flow_run, flow).error("The webhook was not delivered: %s", trouble)


def news_of(flow_run: FlowRun, state: State[Any]) -> News:
    """What the webhook is told of a sweep that has ended."""
    summary = state_summary(state)
    counts = f" ({summary.ready} pages ready, {summary.review} to review, {summary.failed} failed)" if summary else ""
    text = f"{state_error(state) or state.message}{counts}"
    own = {"flow_run_id": str(flow_run.id), "summary": summary and summary.as_json()}
    return news(str(flow_run.parameters.get("root", flow_run.name)), str(state.name), text) | own


def news(root: str, state: str, text: str) -> News:
    """The same keys for what befell the sweeps of an archive, but no single one."""
    line = readable(f"deslant, {Path(root).name}: {state}. {text}")
    return {"text": line, "state": state, "flow_run_id": None, "summary": None}


def deliver(url: str, body: News) -> str | None:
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
