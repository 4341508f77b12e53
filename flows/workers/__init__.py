"""Where batches run, and what feeds them and survives their deaths."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .local import WORKER_ENVIRONMENT, follow_parent, kept_workers, share_out
    from .supervisor import Supervisor
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["WORKER_ENVIRONMENT", "Supervisor", "follow_parent", "kept_workers", "share_out"]
