"""Makes and fine-tunes the line model. `deslant train` is its interface; `train` needs the `training` extra."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .recipe import Recipe, train
    from .scoring import matched
    from .sources import Source, read_pages, set_aside
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["Recipe", "Source", "matched", "read_pages", "set_aside", "train"]
