"""What the flows return. Small enough for an event, whatever the size of the collection."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from deslant.tasks.output import readable
from deslant.tasks.report import Summary
from deslant_core.errors import DeslantError


@dataclass(frozen=True)
class _Counts:
    name: str
    out: Path
    report: Path
    pages: int
    ready: int
    review: int
    blank: int
    failed: int
    skipped: int
    processed: int
    waiting: int
    seconds: float
    unread: int = field(default=0, kw_only=True)
    unfetched: int = field(default=0, kw_only=True)

    def as_json(self) -> dict[str, Any]:
        """The fields as plain values, as events carry them."""
        return asdict(self, dict_factory=lambda pairs: {name: _plain(value) for name, value in pairs})


@dataclass(frozen=True)
class CollectionSummary(_Counts):
    """A collection after a run.

    Each of the `pages` is `ready`, to `review`, `blank`, `failed` or `skipped`. The run worked on `processed` of
    them, and left `waiting` files, which were still being copied, for the next.
    A recogniser failed on `unread` pages. `unfetched` scans could not be fetched again, and keep their earlier results.
    """


@dataclass(frozen=True)
class ArchiveSummary(_Counts):
    """An archive after a sweep. The counts are sums over `collections`; `errors` says why others could not be run."""

    collections: tuple[CollectionSummary, ...]
    errors: dict[str, str]


class RunFailedError(DeslantError):
    """The run came to its end, but too many pages or whole collections failed. What succeeded is written."""

    def __init__(self, message: str, summary: CollectionSummary | ArchiveSummary) -> None:
        super().__init__(message)
        self.summary = summary

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.summary)


def of_collection(out: Path, summary: Summary) -> CollectionSummary:
    """The gist of a collection's stored results."""
    run = summary.run
    return CollectionSummary(
        run.name,
        out,
        out / "report" / "index.html",
        len(summary.pages),
        **summary.counts(),
        processed=run.processed,
        waiting=len(run.waiting),
        seconds=run.seconds,
        unread=len(run.unread),
        unfetched=len(run.unfetched),
    )


def of_archive(
    name: str, out: Path, seconds: float, collections: list[CollectionSummary], errors: dict[str, str | None]
) -> ArchiveSummary:
    """Add up collections. `errors` is as `archive.json` has it."""
    added = ("pages", "ready", "review", "blank", "failed", "skipped", "processed", "waiting", "unread", "unfetched")
    return ArchiveSummary(
        name,
        out,
        out / "index.html",
        **{count: sum(getattr(collection, count) for collection in collections) for count in added},
        seconds=seconds,
        collections=tuple(collections),
        errors={readable(folder): error for folder, error in errors.items() if error},
    )


def _plain(value: Any) -> Any:
    return readable(str(value)) if isinstance(value, Path) else list(value) if isinstance(value, tuple) else value
