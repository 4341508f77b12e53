from . import columnar as columnar, iiif as iiif, images as images, mets as mets, parquet as parquet, scan_names as scan_names, sketches as sketches
from .atomic import UNFINISHED as UNFINISHED, durably as durably, replacing as replacing, write_bytes as write_bytes, writing as writing
from .config import load_settings as load_settings
from .dataset import Sample as Sample, write_dataset as write_dataset
from .decoding import decoded as decoded
from .export_marks import exported_in as exported_in
from .images import png as png
from .labels import as_label as as_label
from .layouts import Document as Document, describe as describe, image_name as image_name, is_alto as is_alto, layout_bytes as layout_bytes, matching_view as matching_view, on_scan as on_scan, read_layout as read_layout, to_alto as to_alto, to_page_xml as to_page_xml, unique as unique, zip_members as zip_members
from .mosaic import Mosaic as Mosaic
from .overrides import Override as Override, Sheet as Sheet, overruled as overruled, page_name as page_name, read_sheet as read_sheet
from .parquet import FORMAT_VERSION as FORMAT_VERSION
from .placing import line_map as line_map
from .rows import TABLES as TABLES, LineRow as LineRow, PageRow as PageRow, WordRow as WordRow
from .scan_files import scan_path as scan_path, unchanged_scan as unchanged_scan
from .stored import UNFINISHED_RUN as UNFINISHED_RUN, StoredPage as StoredPage, StoredTables as StoredTables, brief_rows as brief_rows, open_results as open_results, page_rows as page_rows, require_finished as require_finished, stored_pages as stored_pages
from .views import View as View, recall as recall, remember as remember, view_of_rows as view_of_rows
from .zip_names import member_name as member_name
