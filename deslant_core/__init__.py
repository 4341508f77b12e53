"""Slant and skew correction for handwriting. The names below are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._errors import DeslantError
    from ._formats.stored import open_results
    from ._pipeline import estimate_page_slant, process_page
    from ._results import LineResult, PageResult, PageSlant, WordResult
    from ._settings import Settings
    from ._word_images import deslant, estimate_local_slant, estimate_skew, estimate_slant

__version__ = "0.1.0"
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

# Imported on first use, so that the command's help and the Prefect parent do not load numba.
_HOMES = {
    "_errors": ("DeslantError",),
    "_formats.stored": ("open_results",),
    "_pipeline": ("estimate_page_slant", "process_page"),
    "_results": ("LineResult", "PageResult", "PageSlant", "WordResult"),
    "_settings": ("Settings",),
    "_word_images": ("deslant", "estimate_local_slant", "estimate_skew", "estimate_slant"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
