from . import store as store
from .edited_xml import drawn_for as drawn_for
from .ground_truth import (
    TypedLine as TypedLine,
    fingerprints as fingerprints,
    scores as scores,
    typed_lines as typed_lines,
)
from .imports import Imported as Imported, import_text as import_text
from .layout_text import keep_layout_text as keep_layout_text
from .line_images import line_image as line_image, text_row as text_row
from .origins import forget_text as forget_text
from .search import Hit as Hit, hits as hits, whole_words as whole_words
from .sent import XML as XML, Sent as Sent, note_sent as note_sent
from .shown import PageText as PageText, page_text as page_text
from .store import TextRow as TextRow
from .table import (
    PageCounts as PageCounts,
    TextCounts as TextCounts,
    text_counts as text_counts,
    text_table as text_table,
    text_table_path as text_table_path,
    update_text_table as update_text_table,
)
from .word_boxes import (
    PlacedLine as PlacedLine,
    PlacedWord as PlacedWord,
    placed_lines as placed_lines,
    stated_directions as stated_directions,
)
