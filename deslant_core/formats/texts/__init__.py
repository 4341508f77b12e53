"""The text of the lines: how it is kept, which of several texts a line shows, and where its words lie."""

from typing import TYPE_CHECKING

from ...lazy import on_first_use

if TYPE_CHECKING:
    from . import store
    from .choosing import PageText, page_text
    from .edited import drawn_for
    from .importing import Imported, import_text
    from .layout_text import keep_layout_text
    from .line_images import line_image, text_row
    from .origins import forget_text
    from .placed import PlacedLine, PlacedWord, placed_lines, stated_directions
    from .sent import XML, Sent, note_sent
    from .store import TextRow
    from .table import TextCounts, text_counts, text_table, text_table_path, update_text_table
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "XML",
    "Imported",
    "PageText",
    "PlacedLine",
    "PlacedWord",
    "Sent",
    "TextCounts",
    "TextRow",
    "drawn_for",
    "forget_text",
    "import_text",
    "keep_layout_text",
    "line_image",
    "note_sent",
    "page_text",
    "placed_lines",
    "stated_directions",
    "store",
    "text_counts",
    "text_row",
    "text_table",
    "text_table_path",
    "update_text_table",
]
