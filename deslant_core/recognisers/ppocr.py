"""PP-OCR's recognition network, whose weights come in the wheel of `rapidocr`. That package itself is not imported."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import SettingsError
from ..imaging import Array
from ..inference import onnx_session
from .interface import Line, Read, Recogniser, Word
from .junk import LIKELY_LATIN

#: Raise this when the same weights read a line otherwise.
_VERSION = 2
#: Pixels: the height that the network takes, and the most width that it gets at once.
_HEIGHT, _WIDEST = 48, 4000
#: Share of the slant that is removed. The network knows leaning print, and reads fully upright script worse.
_STRENGTH = 0.25
#: The chance of a space from which one is written, and from which one is written in a measured gap.
_SPACE, _SPACE_IN_GAP = 0.2, 0.01


class PpOcr(Recogniser):
    """It was trained on photographs, and reads the plain scan better than evened and masked lines."""

    name = origin = "ppocr"
    wants_scan, power = True, 8.0

    def __init__(self, argument: str) -> None:
        if argument:
            raise SettingsError(f"the recogniser ppocr takes nothing after its name, not {argument!r}")
        package = find_spec("rapidocr")
        models = (
            sorted(Path(package.origin).parent.glob("models/PP-OCRv[6-9]_rec*.onnx"))
            if package and package.origin
            else []
        )
        if not models:
            raise SettingsError(
                "the recogniser ppocr needs rapidocr 3.10 or later: install deslant with its `ppocr` extra"
            )
        self._model = models[-1]

    def check(self) -> str:
        """Loads the weights."""
        _network(self._model)
        return repr((_VERSION, self._model.name, self._model.stat().st_size))

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """One by one: on a processor, a batch saves nothing and its padding costs."""
        return [self._line(line) for line in lines]

    def _line(self, line: Line) -> Read:
        network, symbols, narrow = _network(self._model)
        image, first, step = line.cut(_HEIGHT, _STRENGTH)
        allowed = np.arange(len(symbols)) if (line.familiarity or 0) < LIKELY_LATIN else narrow
        frames = []
        for part in np.array_split(image, math.ceil(image.shape[1] / _WIDEST), axis=1):
            pixels = np.repeat(part[None, None].astype(np.float32) / 127.5 - 1, 3, axis=1)
            chances = network.run(None, {network.get_inputs()[0].name: pixels})[0][0]
            best = allowed[chances[:, allowed].argmax(axis=1)]
            frames.append(np.c_[best, chances[np.arange(len(best)), best], chances[:, -1]])
        best, sure, space = np.concatenate(frames).T
        columns = first + (np.arange(len(best)) + 0.5) * step * image.shape[1] / len(best)
        return Read(list(_words([symbols[int(index)] for index in best], sure, space, columns, line.gaps)))


@cache
def _network(model: Path) -> tuple[Any, list[str], Array]:
    """And what each of its outputs stands for, and which of them are not East Asian."""
    network = onnx_session(model.read_bytes(), f"rapidocr's model {model}")
    symbols = ["", *network.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    wide = [any(unicodedata.east_asian_width(own) in ("W", "F", "H") for own in symbol) for symbol in symbols]
    return network, symbols, np.flatnonzero(np.logical_not(wide))


def _words(symbols: list[str], sure: Array, space: Array, columns: Array, gaps: Array) -> Iterator[Word]:
    """From each frame's likeliest symbol. The network drops many spaces, and the measured gaps bring some back."""
    word: list[int] = []
    last = 0
    for at, symbol in enumerate([*symbols, None]):
        if symbol is not None and not symbol.strip():
            continue
        if word and at == last + 1 and symbol == symbols[last]:
            last = at
            continue
        if word and (symbol is None or _is_space(space[last : at + 1].max(), columns[last], columns[at], gaps)):
            yield Word("".join(symbols[n] for n in word), float(sure[word].mean()), columns[word[0]], columns[last])
            word = []
        word.append(last := at)


def _is_space(chance: float, left: float, right: float, gaps: Array) -> bool:
    return bool(chance > (_SPACE_IN_GAP if ((left < gaps) & (gaps < right)).any() else _SPACE))
