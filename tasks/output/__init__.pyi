from .own_pixels import in_own_pixels as in_own_pixels
from .page_files import publish as publish, scan_previews as scan_previews
from .review import (
    concerns_of as concerns_of,
    is_accepted as is_accepted,
    needs_review as needs_review,
    notices_of as notices_of,
    reason_codes as reason_codes,
    reasons_among as reasons_among,
)
from .run_info import ArchiveInfo as ArchiveInfo, RunInfo as RunInfo, SourceInfo as SourceInfo, readable as readable
from .tables import (
    Caption as Caption,
    check_writable as check_writable,
    note_lost_texts as note_lost_texts,
    rewrite_pages as rewrite_pages,
    write_tables as write_tables,
)
