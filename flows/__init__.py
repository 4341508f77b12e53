"""The flows, and what plans and runs their work. `deslant` offers what is public."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .archive import archive_flow
    from .collection import collection_flow
    from .endings import state_error
    from .monitor import progress_shown_by
    from .summaries import ArchiveSummary, CollectionSummary, RunFailedError, of_archive, of_collection
    from .text import text_flow
    from .webhook import WEBHOOK_VARIABLE, check_webhook
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "WEBHOOK_VARIABLE",
    "ArchiveSummary",
    "CollectionSummary",
    "RunFailedError",
    "archive_flow",
    "check_webhook",
    "collection_flow",
    "of_archive",
    "of_collection",
    "progress_shown_by",
    "state_error",
    "text_flow",
]
