from .local import (
    WORKER_ENVIRONMENT as WORKER_ENVIRONMENT,
    follow_parent as follow_parent,
    kept_workers as kept_workers,
)
from .supervisor import Supervisor as Supervisor
