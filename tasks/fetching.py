"""The task that fetches a collection's scans."""

from deslant_core.phrases import some_of

from .batch import PassingError, is_last_try, retrying_task
from .sources import Fetcher


@retrying_task("fetch")
def fetch(batch: Fetcher) -> None:
    """Runs in the flow's own process, which keeps to one pace for each host. A retry takes only what is left."""
    if faults := batch.run(is_last_try=is_last_try()):
        raise PassingError(some_of(faults))
