"""Reading scans, with a decoder for each kind of file."""

from typing import TYPE_CHECKING

from ...lazy import on_first_use

if TYPE_CHECKING:
    from .kinds import EXTENSIONS, Frame, kind_of
    from .reading import check_frame, list_frames, read_frame
    from .single import is_plain
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["EXTENSIONS", "Frame", "check_frame", "is_plain", "kind_of", "list_frames", "read_frame"]
