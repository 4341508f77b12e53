"""A function for each command, from its arguments to its exit status. Each is imported only when it is run."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .images import compare, image
    from .monitoring import status
    from .results import export, prune, report
    from .running import archive, demo, run
    from .serving import serve, ui
    from .training import train
    from .transcribing import text
    from .warming import warm
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "archive",
    "compare",
    "demo",
    "export",
    "image",
    "prune",
    "report",
    "run",
    "serve",
    "status",
    "text",
    "train",
    "ui",
    "warm",
]
