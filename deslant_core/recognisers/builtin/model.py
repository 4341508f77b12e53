"""A recogniser's model: one ONNX file, with its alphabet and language model in the metadata."""

import hashlib
import json
import lzma
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from pydantic import BaseModel

from ...errors import ModelError
from ...imaging import Array, Grey
from ...inference import onnx_session
from ...text import is_right_to_left, left_to_right, shown
from ..interface import Word
from .confidence import word_features
from .decoding import decode
from .language import LanguageModel

#: Pixels: the height of the network's input, and the columns to one of its steps along the line.
HEIGHT, STRIDE = 40, 8
#: Of the model's file. A change to its input, its facts' meaning or the confidence's features needs a new one.
_FORMAT = 1
#: The settings that change what a hand looks like in a line image.
LINE_SETTINGS = ("line_style", "widen_lines", "strength", "keep_furniture")
_SHIPPED = Path(__file__).with_name("latin.onnx")


class Facts(BaseModel, frozen=True):
    """What a model says of itself."""

    format: int = _FORMAT
    alphabet: str  # of its outputs after the blank; in NFD, and from left to right
    line_settings: Mapping[str, str | float | bool]  # that its line images were made with
    calibration: Sequence[float] = (0.0,) * 7  # the coefficients of `word_features`
    learnt: Sequence[str] = ()  # fingerprints of the lines that it was adapted on


class TextModel:
    """A model that has read a line."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.sha256 = content, hashlib.sha256(content).hexdigest()
        self._session = onnx_session(content, name)
        stored = self._session.get_modelmeta().custom_metadata_map
        try:
            is_known = json.loads(stored["facts"])["format"] <= _FORMAT
            if is_known:
                self.facts = Facts.model_validate_json(stored["facts"])
                self.language = LanguageModel.unpacked(stored["language"])
        except (KeyError, ValueError, lzma.LZMAError) as error:
            raise ModelError(f"{name} is damaged, or is no model that `deslant adapt` made") from error
        if not is_known:
            raise ModelError(f"{name} needs a later release of deslant")
        self._capitals = {symbol for symbol, letter in enumerate(self.facts.alphabet, 1) if letter.isupper()}
        chances = self.chances(np.full((HEIGHT, HEIGHT), 255, np.uint8))
        if not np.isfinite(chances).all() or chances.shape[1] != len(self.facts.alphabet) + 1:
            raise ModelError(f"{name} is damaged: its results do not fit its alphabet")

    def chances(self, line: Grey) -> Array:
        """Of each symbol in each frame, for a line of the network's height with `STRIDE` of paper at both ends."""
        ink = np.pad(~line, ((0, 0), (STRIDE, STRIDE + -line.shape[1] % STRIDE)))
        return self._session.run(None, {"ink": ink[None, None] / np.float32(128)})[0]

    def words(self, image: Grey) -> tuple[list[Word], Array]:
        """Of a line image, in reading order; and the features that their confidences come from."""
        line = network_line(image)
        chances, space = self.chances(line), self.facts.alphabet.index(" ") + 1
        letters = decode(chances, self.language, space, self._capitals)
        groups = [list(group) for is_space, group in groupby(letters, lambda own: own.symbol == space) if not is_space]
        features = word_features(groups, chances)
        confidences = 1 / (1 + np.exp(-features @ self.facts.calibration))
        frame = (-(-line.shape[1] // STRIDE) + 2) * STRIDE / len(chances)
        columns = ((np.arange(len(chances)) + 0.5) * frame - STRIDE) * image.shape[1] / line.shape[1]
        texts = ["".join(self.facts.alphabet[letter.symbol - 1] for letter in group) for group in groups]
        rtl = is_right_to_left("".join(texts))
        words = [
            Word(
                unicodedata.normalize("NFC", shown(text, rtl)), sure, columns[group[0].frame], columns[group[-1].frame]
            )
            for text, sure, group in zip(texts, confidences.tolist(), groups, strict=True)
        ]
        order = left_to_right(texts, rtl)
        return [words[at] for at in order], features[order]


def network_line(image: Grey) -> Grey:
    """A line image at the network's height."""
    width = max(STRIDE, round(image.shape[1] * HEIGHT / len(image)))
    return cv2.resize(image, (width, HEIGHT), interpolation=cv2.INTER_AREA)


def load_model(file: Path | None) -> TextModel:
    """The model in a file, or the shipped one. A process loads each only once."""
    path = file or _SHIPPED
    try:
        status = path.stat()
        return _load(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError as error:
        raise ModelError(f"cannot read the recogniser's model {path}: {error.strerror}") from error


@lru_cache(2)
def _load(path: Path, _stamp: tuple[int, ...]) -> TextModel:
    return TextModel(path.read_bytes(), f"the recogniser's model {path}")
