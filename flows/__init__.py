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
    from .webhook import WEBHOOK_VARIABLE, News, check_webhook, deliver, news, news_of
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "WEBHOOK_VARIABLE",
    "ArchiveSummary",
    "CollectionSummary",
    "News",
    "RunFailedError",
    "archive_flow",
    "check_webhook",
    "collection_flow",
    "deliver",
    "news",
    "news_of",
    "of_archive",
    "of_collection",
    "progress_shown_by",
    "state_error",
    "text_flow",
]
