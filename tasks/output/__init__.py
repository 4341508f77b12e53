"""What a run leaves for its users: each page's files, the three tables and `run.json`."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .codes import notices_of
    from .own_pixels import in_own_pixels
    from .publishing import publish, scan_previews
    from .review import concerns_of, is_accepted, needs_review, reason_codes, reasons_among
    from .run_info import ArchiveInfo, RunInfo, SourceInfo, readable
    from .tables import Caption, check_writable, note_lost_texts, write_tables
    from .twins import find_twins
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "ArchiveInfo",
    "Caption",
    "RunInfo",
    "SourceInfo",
    "check_writable",
    "concerns_of",
    "find_twins",
    "in_own_pixels",
    "is_accepted",
    "needs_review",
    "note_lost_texts",
    "notices_of",
    "publish",
    "readable",
    "reason_codes",
    "reasons_among",
    "scan_previews",
    "write_tables",
]
