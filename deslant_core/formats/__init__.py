"""File formats, one to a module. Scans are read by `scans`."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from . import columnar, images, parquet
    from .alto import to_alto
    from .atomic import UNFINISHED, replacing, write_bytes, writing
    from .config import load_settings
    from .dataset import Sample, write_dataset
    from .document import Document, describe, unique
    from .images import png
    from .layout_xml import image_name, read_layout
    from .overrides import Override, Sheet, page_name, read_overrides, read_sheet
    from .page_xml import to_page_xml
    from .parquet import FORMAT_VERSION
    from .placing import line_map
    from .rows import TABLES, LineRow, PageRow, WordRow
    from .stored import StoredPage, open_results, page_rows, stored_pages
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "FORMAT_VERSION",
    "TABLES",
    "UNFINISHED",
    "Document",
    "LineRow",
    "Override",
    "PageRow",
    "Sample",
    "Sheet",
    "StoredPage",
    "WordRow",
    "columnar",
    "describe",
    "image_name",
    "images",
    "line_map",
    "load_settings",
    "open_results",
    "page_name",
    "page_rows",
    "parquet",
    "png",
    "read_layout",
    "read_overrides",
    "read_sheet",
    "replacing",
    "stored_pages",
    "to_alto",
    "to_page_xml",
    "unique",
    "write_bytes",
    "write_dataset",
    "writing",
]
