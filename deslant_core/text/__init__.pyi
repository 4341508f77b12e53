from .alignment import INK_BELOW as INK_BELOW, word_spans as word_spans
from .direction import is_right_to_left as is_right_to_left, left_to_right as left_to_right, shown as shown
from .error_rates import Accuracy as Accuracy, accuracy as accuracy, search_key as search_key, searchable as searchable
from .hyphenation import MARKS as MARKS, Break as Break, word_break as word_break
from .line_match import boxed as boxed, follow as follow, look_alike as look_alike, look_of as look_of
from .search import SPELLINGS as SPELLINGS, TOLERANT_FROM as TOLERANT_FROM, folded as folded, near as near
