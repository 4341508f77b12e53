"""Where text lies: the order of its words, their places in a line's image, and the line that it belongs to."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .alignment import INK_BELOW, word_spans
    from .direction import is_right_to_left, left_to_right, shown
    from .following import follow, look_alike, look_of
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["INK_BELOW", "follow", "is_right_to_left", "left_to_right", "look_alike", "look_of", "shown", "word_spans"]
