"""The Prefect flows, to call from your own, and the command line. The library is `deslant_core`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .relocation import relocate_on_import

__all__ = ["ArchiveSummary", "CollectionSummary", "RunFailedError", "archive_flow", "collection_flow"]

relocate_on_import()

if TYPE_CHECKING:
    from flows import ArchiveSummary, CollectionSummary, RunFailedError, archive_flow, collection_flow
else:

    def __getattr__(name: str) -> Any:
        """Prefect takes seconds to import, so it waits until a flow is asked for."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".flows", __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
