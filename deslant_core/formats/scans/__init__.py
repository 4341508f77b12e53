"""Reading scans, with a decoder for each kind of file."""

from typing import TYPE_CHECKING

from ...lazy import on_first_use

if TYPE_CHECKING:
    from .aspect import squared
    from .kinds import EXTENSIONS, READ_VERSION, Frame, kind_of
    from .reading import check_frame, decoder_of, is_plain, list_frames, read_frame
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "EXTENSIONS",
    "READ_VERSION",
    "Frame",
    "check_frame",
    "decoder_of",
    "is_plain",
    "kind_of",
    "list_frames",
    "read_frame",
    "squared",
]
