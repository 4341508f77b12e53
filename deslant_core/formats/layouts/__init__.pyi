from .alto import to_alto as to_alto
from .document import Document as Document, Part as Part, Reading as Reading
from .files import layout_bytes as layout_bytes, zip_members as zip_members
from .image_match import matching_image as matching_image
from .names import xml_text as xml_text
from .page_document import describe as describe
from .page_xml import to_page_xml as to_page_xml
from .reading import (
    image_name as image_name,
    is_alto as is_alto,
    is_layout as is_layout,
    read_document as read_document,
    read_layout as read_layout,
)
from .scan_mapping import on_scan as on_scan
