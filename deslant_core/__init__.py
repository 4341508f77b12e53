"""Slant and skew correction for handwriting. The names below are the public interface."""

from typing import TYPE_CHECKING

from .lazy import on_first_use
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .errors import DeslantError
    from .formats import open_results
    from .methods import deslant, estimate_local_slant, estimate_skew, estimate_slant
    from .results import LineResult, PageResult, PageSlant, WordResult
    from .settings import Settings
    from .stages import estimate_page_slant, process_page
else:
    __getattr__ = on_first_use(__name__)  # so that the command's help does not load numba

__all__ = [
    "DeslantError",
    "LineResult",
    "PageResult",
    "PageSlant",
    "Settings",
    "WordResult",
    "deslant",
    "estimate_local_slant",
    "estimate_page_slant",
    "estimate_skew",
    "estimate_slant",
    "open_results",
    "process_page",
]


def __dir__() -> list[str]:
    return __all__
