from . import images as images
from .atomic import (
    UNFINISHED as UNFINISHED,
    durably as durably,
    replacing as replacing,
    write_bytes as write_bytes,
    writing as writing,
)
from .config import load_settings as load_settings
from .decoding import decoded as decoded
from .identity import caseless as caseless, sha256_of as sha256_of, unique as unique
from .images import png as png
from .layouts import (
    Document as Document,
    describe as describe,
    image_name as image_name,
    is_alto as is_alto,
    layout_bytes as layout_bytes,
    matching_image as matching_image,
    on_scan as on_scan,
    read_layout as read_layout,
    to_alto as to_alto,
    to_page_xml as to_page_xml,
    zip_members as zip_members,
)
from .layouts.files import member_name as member_name
from .overrides import (
    Override as Override,
    Sheet as Sheet,
    overruled as overruled,
    page_name as page_name,
    read_sheet as read_sheet,
)
from .scans.mosaic import Mosaic as Mosaic
from .sources import iiif as iiif, mets as mets
from .sources.labels import as_label as as_label
from .spreadsheet import spreadsheet as spreadsheet
from .stores import columnar as columnar, export_names as export_names, parquet as parquet, sketches as sketches
from .stores.export_names import file_name as file_name
from .stores.exported_geometry import (
    ImageGeometry as ImageGeometry,
    geometry_of_rows as geometry_of_rows,
    recall as recall,
    remember as remember,
)
from .stores.geometry import line_map as line_map
from .stores.parquet import FORMAT_VERSION as FORMAT_VERSION
from .stores.receipts import exported_in as exported_in
from .stores.rows import TABLES as TABLES, LineRow as LineRow, PageRow as PageRow, WordRow as WordRow
from .stores.scan_files import scan_path as scan_path, unchanged_scan as unchanged_scan
from .stores.selection import chosen_pages as chosen_pages, is_named as is_named
from .stores.tables import (
    UNFINISHED_RUN as UNFINISHED_RUN,
    StoredPage as StoredPage,
    StoredTables as StoredTables,
    brief_rows as brief_rows,
    open_results as open_results,
    page_columns as page_columns,
    page_rows as page_rows,
    require_finished as require_finished,
    stored_pages as stored_pages,
)
