"""The Prefect events of a collection, on which users hang their automations."""

from prefect.events import emit_event

from deslant.tasks.cache import digest
from deslant.tasks.output import readable

from .summaries import CollectionSummary


def announce(summary: CollectionSummary, message: str) -> None:
    """The resource stands for the output folder, so it is the same in every run."""
    resource = {
        "prefect.resource.id": f"deslant.collection.{digest(readable(str(summary.out)))}",
        "prefect.resource.name": summary.name,
    }
    happened = {"pages-failed": summary.failed, "needs-review": summary.review, "finished": True}
    for name in filter(happened.get, happened):
        emit_event(f"deslant.collection.{name}", resource, payload={**summary.as_json(), "message": message})
