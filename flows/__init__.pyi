from .archive import archive_flow as archive_flow
from .collection import collection_flow as collection_flow
from .endings import state_error as state_error
from .monitor import progress_shown_by as progress_shown_by
from .summaries import (
    ArchiveSummary as ArchiveSummary,
    CollectionSummary as CollectionSummary,
    RunFailedError as RunFailedError,
    of_archive as of_archive,
    of_collection as of_collection,
)
from .text import text_flow as text_flow
from .webhook import (
    WEBHOOK_VARIABLE as WEBHOOK_VARIABLE,
    News as News,
    check_webhook as check_webhook,
    deliver as deliver,
    news as news,
    news_of as news_of,
)
