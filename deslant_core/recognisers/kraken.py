"""kraken, as `kraken:MODEL`, with a model that was trained on line images."""

import hashlib
import os
import re
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import fmean

import cv2
import numpy as np
from lxml import etree

from ..errors import DeslantError, RecogniserError, SettingsError
from ..imaging import Grey
from .interface import Line, Read, Recogniser, Word
from .programs import CHECK_S, program, run, write_images

#: hOCR has the words' places and confidences, which its plain text lacks. Each image is one line.
_BEFORE, _AFTER = ("--raise-on-error", "--hocr", "-I", "*.png", "-o", ".html"), ("ocr", "--no-segmentation")


class Kraken(Recogniser):
    """It takes seconds to start, so it gets many lines at a time."""

    def __init__(self, model: str) -> None:
        if not model:
            raise SettingsError("the recogniser kraken needs a model, as in kraken:hand.safetensors")
        self._program, self._model = program("kraken"), Path(model).expanduser().resolve()
        if not self._model.is_file():
            raise SettingsError(f"the kraken model {self._model} does not exist")
        self.name, self.origin = f"kraken:{self._model}", f"kraken:{self._model.name}"

    def check(self) -> str:
        """Only kraken can tell whether the file is a model, so it reads a line."""
        with self._model.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").hexdigest()
        _try(self._program, self._model, content)
        return repr((os.stat(self._program).st_mtime_ns, content))

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """In one start of the program."""
        return _read(self._program, self._model, [line.image for line in lines], folder, seconds)


@cache  # an archive's collections need not each wait for it
def _try(kraken: str, model: Path, _content: str) -> None:
    image = cv2.putText(np.full((64, 256), 255, np.uint8), "a line", (8, 44), cv2.FONT_HERSHEY_SIMPLEX, 1.5, (0,), 2)
    with tempfile.TemporaryDirectory() as folder:
        try:
            _read(kraken, model, [image.astype(np.uint8)], Path(folder), CHECK_S)
        except DeslantError as error:
            raise SettingsError(f"kraken cannot read with the model {model}: {error}") from error


def _read(kraken: str, model: Path, images: Sequence[Grey], folder: Path, seconds: float) -> list[Read]:
    names = write_images(images, folder)
    run([kraken, *_BEFORE, *_AFTER, "--model", str(model)], seconds, folder)
    try:
        return [_parsed((folder / name).with_suffix(".html").read_bytes()) for name in names]
    except FileNotFoundError:
        raise RecogniserError("kraken ended without reading every line") from None


def _parsed(hocr: bytes) -> Read:
    root, words = etree.fromstring(hocr, etree.HTMLParser(encoding="utf-8")), []
    for span in root.iterfind(".//span[@class='ocrx_word']") if root is not None else ():
        facts = {
            name: list(map(float, values.split()))
            for name, values in re.findall(r"(\w+) ([^;]*)", span.get("title", ""))
        }
        if text := "".join((span.text or "").split()):
            words.append(Word(text, fmean(facts.get("x_confs") or [0]), facts["bbox"][0], facts["bbox"][2]))
    return Read(words)
