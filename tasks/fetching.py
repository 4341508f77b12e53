"""The task that fetches a collection's scans."""

from .batch import PassingError, is_last_try, retrying_task
from .sources import Fetcher, some


@retrying_task("fetch")
def fetch(batch: Fetcher) -> None:
    """Runs in the flow's own process, which keeps to one pace for each host. A retry takes only what is left."""
    if faults := batch.run(is_last_try=is_last_try()):
        raise PassingError(some(faults))
