"""The two flows, and what plans and runs their work. Only the flows are public."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .archive import archive_flow
    from .collection import collection_flow
    from .monitor import progress_shown_by, state_error
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["archive_flow", "collection_flow", "progress_shown_by", "state_error"]
