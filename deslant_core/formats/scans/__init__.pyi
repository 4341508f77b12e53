from .kinds import EXTENSIONS as EXTENSIONS, READ_VERSION as READ_VERSION, Frame as Frame, kind_of as kind_of
from .orientation import squared as squared
from .pdf import pdfs_kept_open as pdfs_kept_open
from .pdf_navigation import PdfNavigation as PdfNavigation, read_navigation as read_navigation
from .reading import (
    check_frame as check_frame,
    is_plain as is_plain,
    list_frames as list_frames,
    read_frame as read_frame,
)
