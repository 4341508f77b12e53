"""`builtin` and `builtin:FILE` as a recogniser."""

from collections.abc import Mapping, Sequence, Set
from pathlib import Path

from ..interface import Line, Read, Recogniser
from .model import TextModel, load_model

#: Raise this when the same model reads a line otherwise.
_VERSION = 2


class Builtin(Recogniser):
    """The shipped model, or one that was adapted to a hand."""

    power = 1.0  # its training calibrates the confidences
    junk = 0.18  # its language model makes likely words of any strokes

    def __init__(self, file: str) -> None:
        self._file = Path(file).expanduser().resolve() if file else None
        self.name = f"builtin:{self._file}" if self._file else "builtin"
        self.origin = f"builtin:{self._file.name}" if self._file else "builtin"

    @property
    def model(self) -> TextModel:
        """As its file is now."""
        return load_model(self._file)

    def check(self) -> str:
        """Loads the model."""
        return repr((_VERSION, self.model.sha256))

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """One by one: on a processor, a batch saves nothing and its padding costs."""
        model = self.model
        return [Read(model.words(line.image)[0]) for line in lines]

    def line_settings(self) -> Mapping[str, object]:
        """As its file says."""
        return self.model.facts.line_settings

    def learnt(self) -> Set[str]:
        """As its file says."""
        return frozenset(self.model.facts.learnt)
