"""What the supervisor asks of a place where batches run."""

from typing import Any, Protocol


class Runner(Protocol):
    """A number of slots, each of which runs one task at a time."""

    slots: int

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        """Start a task, and return its Prefect future."""

    @staticmethod
    def is_wanted() -> bool:
        """In a worker: whether the run still waits for the task that this thread is busy with."""

    def replace(self, slot: int) -> None:
        """The slot's worker has died."""

    def close(self, *, busy: bool) -> None:
        """Let the workers go; if they are still `busy`, stop them."""
