"""File formats, one to a module. Scans are read by `scans`."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from . import columnar, iiif, images, mets, parquet, scan_names, sketches
    from .atomic import UNFINISHED, durably, replacing, write_bytes, writing
    from .config import load_settings
    from .dataset import Sample, write_dataset
    from .decoding import decoded
    from .export_marks import exported_in
    from .images import png
    from .labels import as_label
    from .layouts import (
        Document,
        describe,
        image_name,
        is_alto,
        layout_bytes,
        matching_view,
        on_scan,
        read_layout,
        to_alto,
        to_page_xml,
        unique,
        zip_members,
    )
    from .mosaic import Mosaic
    from .overrides import Override, Sheet, overruled, page_name, read_sheet
    from .parquet import FORMAT_VERSION
    from .placing import line_map
    from .rows import TABLES, LineRow, PageRow, WordRow
    from .scan_files import scan_path, unchanged_scan
    from .stored import (
        UNFINISHED_RUN,
        StoredPage,
        StoredTables,
        brief_rows,
        open_results,
        page_rows,
        require_finished,
        stored_pages,
    )
    from .views import View, recall, remember, view_of_rows
    from .zip_names import member_name
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "FORMAT_VERSION",
    "TABLES",
    "UNFINISHED",
    "UNFINISHED_RUN",
    "Document",
    "LineRow",
    "Mosaic",
    "Override",
    "PageRow",
    "Sample",
    "Sheet",
    "StoredPage",
    "StoredTables",
    "View",
    "WordRow",
    "as_label",
    "brief_rows",
    "columnar",
    "decoded",
    "describe",
    "durably",
    "exported_in",
    "iiif",
    "image_name",
    "images",
    "is_alto",
    "layout_bytes",
    "line_map",
    "load_settings",
    "matching_view",
    "member_name",
    "mets",
    "on_scan",
    "open_results",
    "overruled",
    "page_name",
    "page_rows",
    "parquet",
    "png",
    "read_layout",
    "read_sheet",
    "recall",
    "remember",
    "replacing",
    "require_finished",
    "scan_names",
    "scan_path",
    "sketches",
    "stored_pages",
    "to_alto",
    "to_page_xml",
    "unchanged_scan",
    "unique",
    "view_of_rows",
    "write_bytes",
    "write_dataset",
    "writing",
    "zip_members",
]
