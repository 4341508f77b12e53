"""The tables of a collection as one spreadsheet, with a row for each entry."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...errors import DeslantError
from ...text import word_break
from ..spreadsheet import spreadsheet
from ..stores.rows import LineRow
from ..stores.tables import StoredPage
from .destination import single_file
from .request import Request

#: What tells a reader where the entry stands. The box is in pixels of the scan.
_PLACE = ["page_id", "source", "frame", "label", "leaf", "row", "x", "y", "width", "height"]


def export_rows(request: Request) -> int:
    """Returns the number of rows."""
    entries, without = [], 0
    for page in request.pages():
        entries += (own := list(_entries(request, page)))
        without += bool(page.row.line_count and not own)
    if not entries:
        raise DeslantError(
            f"no page of {request.out} has a table. If an earlier release made it, run again; to mark a table by hand, "
            "give a layout with a region of the type TableZone"
        )
    columns = range(max(max(cells) for _, cells in entries) + 1)
    rows = ([*place, *(cells.get(column, "") for column in columns)] for place, cells in entries)
    with single_file(request) as temporary:
        temporary.write_bytes(spreadsheet([*_PLACE, *(f"column_{n}" for n in columns)], rows, quote_text=True))
    request.remarks.extend([f"Pages with writing but no table: {without}"] * bool(without))
    return len(entries)


def _entries(request: Request, page: StoredPage) -> Iterator[tuple[list[object], dict[int, str]]]:
    """The place of each, and its cells' text by their columns."""
    row, lines, entries = page.row, page.lines(), defaultdict[int, list[LineRow]](list)
    for line in lines:
        if line.row is not None:
            entries[line.row].append(line)
    shown = request.text_of(row, lines).shown if entries else {}
    for number, own in sorted(entries.items()):
        cells = defaultdict[int, str](str)
        for line in own:
            text = shown[line.line_id].text if line.line_id in shown else ""
            cells[line.column or 0] = _continued(cells[line.column or 0], unicodedata.normalize("NFC", text))
        corners = np.vstack([line.polygon for line in own]).round().astype(int)
        box = [*corners.min(axis=0).tolist(), *np.ptp(corners, axis=0).tolist()]
        yield [row.page_id, row.source, row.frame, row.label, own[0].leaf, number, *box], cells


def _continued(text: str, line: str) -> str:
    """With a further line. A word that was broken between them is whole."""
    if broken := word_break(text, line):
        return " ".join([*text.split()[:-1], broken.whole, *line.split()[1:]])
    return " ".join([*text.split(), *line.split()])
