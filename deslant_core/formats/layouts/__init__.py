"""ALTO and PAGE. Both are read into one `Document`, which is laid on an image and written as either."""

from typing import TYPE_CHECKING

from ...lazy import on_first_use

if TYPE_CHECKING:
    from .alto import to_alto
    from .describing import describe
    from .document import Document, Part, Reading
    from .files import layout_bytes, zip_members
    from .matching_views import matching_view
    from .names import unique
    from .page_xml import to_page_xml
    from .reading import image_name, is_alto, is_layout, read_document, read_layout
    from .returning import on_scan
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Document",
    "Part",
    "Reading",
    "describe",
    "image_name",
    "is_alto",
    "is_layout",
    "layout_bytes",
    "matching_view",
    "on_scan",
    "read_document",
    "read_layout",
    "to_alto",
    "to_page_xml",
    "unique",
    "zip_members",
]
