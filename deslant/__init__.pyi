from .flows import (
    ArchiveSummary as ArchiveSummary,
    CollectionSummary as CollectionSummary,
    RunFailedError as RunFailedError,
    archive_flow as archive_flow,
    collection_flow as collection_flow,
)
