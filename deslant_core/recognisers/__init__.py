"""The recognisers, one to a module, behind one interface. Each takes what follows its name and a colon."""

from collections.abc import Callable

from ..errors import SettingsError
from .builtin import Builtin
from .huggingface import HuggingFace
from .interface import Line, Read, Recogniser
from .junk import is_legible, why_junk
from .kraken import Kraken
from .ppocr import PpOcr
from .tesseract import Tesseract

__all__ = ["RECOGNISERS", "Builtin", "Line", "Read", "Recogniser", "is_legible", "recogniser_named", "why_junk"]

RECOGNISERS: dict[str, Callable[[str], Recogniser]] = {
    "builtin": Builtin,
    "ppocr": PpOcr,
    "tesseract": Tesseract,
    "kraken": Kraken,
    "huggingface": HuggingFace,
}


def recogniser_named(name: str) -> Recogniser:
    """Such as `tesseract:fra+eng`. A program or a file that is missing is named here; `check` tries it."""
    kind, _, argument = name.partition(":")
    if kind not in RECOGNISERS:
        raise SettingsError(f"recogniser {name!r} is of no known kind: {', '.join(RECOGNISERS)}")
    return RECOGNISERS[kind](argument)
