"""The state in which a flow run ends, what such a state holds, and the events on which users hang automations."""

from pathlib import Path
from typing import Any, TypeVar, cast

from prefect import State, states
from prefect.events import emit_event

from deslant.tasks.cache import digest
from deslant.tasks.output import readable
from deslant.tasks.report import Summary
from deslant_core.phrases import some_of
from deslant_core.settings import Settings

from .summaries import ArchiveSummary, CollectionSummary, RunFailedError, of_collection

Gist = TypeVar("Gist", CollectionSummary, ArchiveSummary)


def concluded(out: Path, summary: Summary, settings: Settings, *, only_text: bool = False) -> CollectionSummary:
    """Pages that failed or were not read show in the state's name and message; too many of them fail the run."""
    gist, message = of_collection(out, summary), summary.sentence()
    if gist.failed:
        message += f". Failed: {some_of([page.title for page in summary.failures()])}"
    if gist.unread:
        message += (
            f". Not read: {some_of([page.title for page in summary.pages if page.page_id in summary.run.unread])}"
        )
    if gist.unfetched and not only_text:
        message += f". Scans that could not be fetched again, and keep their earlier results: {gist.unfetched}"
    if not only_text:
        announce(gist, message)
    return ended(
        gist, message, failed=gist.unread + (0 if only_text else gist.failed) > settings.max_failed_share * gist.pages
    )


def ended(summary: Gist, message: str, *, failed: bool) -> Gist:
    """What a flow returns. Prefect takes the state, and gives the caller its summary or raises its error."""
    if failed:
        return cast(Gist, states.Failed(message=message, data=RunFailedError(message, summary)))
    name = "CompletedWithFailures" if summary.failed or summary.unread or summary.unfetched else "Completed"
    return cast(Gist, states.Completed(name=name, message=message, data=summary))


def cancelled(message: str | None) -> Any:
    """What a flow returns instead. Prefect raises `CancelledRun` in the caller."""
    return states.Cancelled(message=message)


def state_summary(state: State[Any]) -> Any:
    """The summary of a flow run that came to its end, or None."""
    data = _data(state)
    if isinstance(data, RunFailedError):
        return data.summary
    return data if isinstance(data, CollectionSummary | ArchiveSummary) else None


def state_error(state: State[Any]) -> BaseException | None:
    """The exception that cut a flow run short, if one did."""
    data = _data(state)
    return data if isinstance(data, BaseException) and not isinstance(data, RunFailedError) else None


def _data(state: State[Any]) -> Any:
    return getattr(state.data, "result", state.data)


def announce(summary: CollectionSummary, message: str) -> None:
    """The resource stands for the output folder, so it is the same in every run."""
    resource = {
        "prefect.resource.id": f"deslant.collection.{digest(readable(str(summary.out)))}",
        "prefect.resource.name": summary.name,
    }
    happened = {"pages-failed": summary.failed, "needs-review": summary.review, "finished": True}
    for name in filter(happened.get, happened):
        emit_event(f"deslant.collection.{name}", resource, payload={**summary.as_json(), "message": message})
