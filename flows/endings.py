"""The state in which a flow run ends, and what such a state holds."""

from typing import Any, TypeVar, cast

from prefect import State, states

from .summaries import ArchiveSummary, CollectionSummary, RunFailedError

Gist = TypeVar("Gist", CollectionSummary, ArchiveSummary)

#: Failed pages or collections that a state's message names; the artifacts have more, and the report all.
_MOST_NAMES = 5


def ended(summary: Gist, message: str, *, failed: bool) -> Gist:
    """What a flow returns. Prefect takes the state, and gives the caller its summary or raises its error."""
    if failed:
        return cast(Gist, states.Failed(message=message, data=RunFailedError(message, summary)))
    name = "CompletedWithFailures" if summary.failed else "Completed"
    return cast(Gist, states.Completed(name=name, message=message, data=summary))


def cancelled(message: str | None) -> Any:
    """What a flow returns instead. Prefect raises `CancelledRun` in the caller."""
    return states.Cancelled(message=message)


def some_of(names: list[str]) -> str:
    """The first few, for a state's message."""
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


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
