"""What the supervisor asks of a place where batches run."""

from typing import Any, Protocol


class Runner(Protocol):
    """A number of slots, each of which runs one task at a time."""

    slots: int

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        """Start a task, and return its Prefect future."""

    def replace(self, slot: int) -> None:
        """The slot's worker has died."""

    def close(self, *, busy: bool) -> None:
        """Let the workers go; if they are still `busy`, stop them."""
