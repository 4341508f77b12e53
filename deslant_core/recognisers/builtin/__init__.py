"""deslant's own recogniser: a CTC network, a character language model, and the beam search that joins them."""

from .confidence import word_features
from .language import MOST_SYMBOLS, LanguageModel
from .model import HEIGHT, LINE_SETTINGS, STRIDE, Facts, TextModel, load_model, network_line
from .recogniser import Builtin

__all__ = [
    "HEIGHT", "LINE_SETTINGS", "MOST_SYMBOLS", "STRIDE", "Builtin", "Facts", "LanguageModel", "TextModel", "load_model",
    "network_line", "word_features",
]  # fmt: skip
