"""PP-OCR's recognition network, whose weights come in the wheel of `rapidocr`. That package itself is not imported."""

import math
import os
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ..errors import SettingsError
from ..imaging import Array, Grey, sample, tangent
from .interface import Line, Read, Word

#: Raise this when the same weights read a line otherwise.
_VERSION = 2
#: Pixels: the height that the network takes, and the least and the most width that it gets at once.
_HEIGHT, _NARROWEST, _WIDEST = 48, 16, 4000
#: Share of the slant that is removed. The network knows leaning print, and reads fully upright script worse.
_STRENGTH = 0.25
#: The chance of a space from which one is written, and from which one is written in a measured gap.
_SPACE, _SPACE_IN_GAP = 0.2, 0.01


class PpOcr:
    """It was trained on photographs, and reads the plain scan better than evened and masked lines."""

    name = origin = "ppocr"
    wants_scan = True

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
        network, symbols = _network(self._model)
        image, first, step = _cut(line)
        frames = []
        for part in np.array_split(image, math.ceil(image.shape[1] / _WIDEST), axis=1):
            pixels = np.repeat(part[None, None].astype(np.float32) / 127.5 - 1, 3, axis=1)
            chances = network.run(None, {network.get_inputs()[0].name: pixels})[0][0]
            best = chances.argmax(axis=1)
            frames.append(np.c_[best, chances[np.arange(len(best)), best], chances[:, -1]])
        best, sure, space = np.concatenate(frames).T
        columns = first + (np.arange(len(best)) + 0.5) * step * image.shape[1] / len(best)
        return Read(list(_words([symbols[int(index)] for index in best], sure, space, columns, line.gaps)))


@cache
def _network(model: Path) -> tuple[Any, list[str]]:
    """And what each of its outputs stands for."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # the workers already fill the cores
    options.enable_mem_pattern = False  # no two lines have one size
    try:
        network = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        return network, ["", *network.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    except Exception as error:  # its errors have no base class of their own
        raise SettingsError(f"{model} is damaged; install rapidocr again") from error


def _cut(line: Line) -> tuple[Grey, float, float]:
    """The network's input; the column of the corrected image at which it begins, and how many each of its own takes."""
    height, width = line.image.shape
    step = height / _HEIGHT
    if line.scan is None:
        count = max(_NARROWEST, round(width / step))
        return cv2.resize(line.image, (count, _HEIGHT), interpolation=cv2.INTER_AREA), 0.0, width / count
    top, bottom = line.map.ends(np.array([0, width / 2, width - 1]))
    along = (top + bottom)[2] / 2 - (top + bottom)[0] / 2
    pixel = float(np.hypot(*along)) / (width - 1)  # of the scan, to a column
    along /= np.hypot(*along)
    lean = float((top - bottom)[1] @ along)
    down = (bottom - top)[1] + lean * along
    wanted = _STRENGTH * tangent(line.slant_deg) * float(np.hypot(*down))
    margin = abs(lean - wanted) / pixel / 2  # for the tips of strokes that now lean out of the line's ends
    count = max(_NARROWEST, round((width + 2 * margin) / step))
    fine = max(1, math.ceil(np.hypot(*down) / _HEIGHT))  # samples to a pixel, against aliasing
    middle = sum(line.map.ends((np.arange(count * fine) + 0.5) / fine * step - margin - 0.5)) / 2
    rows = (np.arange(_HEIGHT * fine) + 0.5) / (_HEIGHT * fine) - 0.5
    points = (middle + rows[:, None, None] * (down - wanted * along)).clip(0, np.array(line.scan.shape[::-1]) - 1)
    x, y = (points[..., axis].astype(np.float32) for axis in (0, 1))
    image = sample(line.scan, x, y, 255)
    return cv2.resize(image, (count, _HEIGHT), interpolation=cv2.INTER_AREA), -margin, step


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
