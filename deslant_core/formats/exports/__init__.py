"""Stored results in the forms that others load. Each export maps a request to the number of items written."""

from collections.abc import Callable
from functools import partial

from ..layouts import to_alto, to_page_xml
from .editors import export_escriptorium, export_kraken, export_transkribus
from .fulltext import export_fulltext, export_text
from .iiif_annotations import export_iiif
from .mets_fulltext import export_mets
from .pdf import LANGUAGE, export_pdf
from .registers import export_rows
from .request import Request
from .training_sets import export_dataset, export_lines, export_pylaia
from .xml_pages import export_pages

__all__ = ["EXPORTS", "LANGUAGE", "LEAF_EXPORTS", "PAGE_EXPORTS", "SOURCE_EXPORTS", "TEXT_EXPORTS", "Request"]

#: Those of whole pages, which can also describe the original scans.
PAGE_EXPORTS: dict[str, Callable[[Request], int]] = {
    "page": partial(export_pages, to_page_xml),
    "page2013": partial(export_pages, partial(to_page_xml, year=2013)),
    "alto": partial(export_pages, to_alto),
    "escriptorium": export_escriptorium,
    "transkribus": export_transkribus,
    "kraken": export_kraken,
}
#: Those that link the text into a copy of the source's own document.
SOURCE_EXPORTS: dict[str, Callable[[Request], int]] = {"iiif": export_iiif, "mets": export_mets}
#: Those that give the text out. They always describe the untouched scans.
TEXT_EXPORTS: dict[str, Callable[[Request], int]] = {
    "text": export_text,
    "fulltext": export_fulltext,
    "rows": export_rows,
    "pdf": export_pdf,
    **SOURCE_EXPORTS,
}
#: Those that can show leaves rather than scans. What goes to an editor must come back whole.
LEAF_EXPORTS = ("pdf", "page", "page2013", "alto", "kraken")
EXPORTS: dict[str, Callable[[Request], int]] = {
    **PAGE_EXPORTS,
    "lines": export_lines,
    "pylaia": export_pylaia,
    "parquet": export_dataset,
    **TEXT_EXPORTS,
}
