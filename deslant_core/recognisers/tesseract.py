"""Tesseract, as `tesseract:fra+eng`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import RecogniserError, SettingsError
from .interface import Line, Read, Recogniser, Word
from .programs import CHECK_S, program, run, write_images

#: Pixels of paper around a line. Tesseract drops ink that touches the edge.
_MARGIN = 12
#: One line to an image, dark on light, and a table of words.
_OPTIONS = ("--psm", "7", "-c", "tessedit_do_invert=0", "-c", "tessedit_create_tsv=1", "-c", "tessedit_create_txt=0")
_PAGE_LEVEL, _WORD_LEVEL, _CELLS = "1", "5", 12


class Tesseract(Recogniser):
    """It takes a list of images as the pages of one document."""

    power = 5.0

    def __init__(self, languages: str) -> None:
        if not languages:
            raise SettingsError("the recogniser tesseract needs its languages, as in tesseract:fra+eng")
        self._program, self._languages = program("tesseract"), languages
        self.name = self.origin = f"tesseract:{languages}"

    def check(self) -> str:
        """Tesseract itself goes on without a language that it lacks."""
        heading, *known = run([self._program, "--list-langs"], CHECK_S).splitlines() or [""]
        if missing := [language for language in self._languages.split("+") if language not in known]:
            raise SettingsError(f"tesseract has no language {missing[0]!r}; it has {', '.join(known) or 'none'}")
        folder = re.search(r'"(.*)"', heading)
        models = [Path(folder[1], f"{name}.traineddata") for name in self._languages.split("+")] if folder else []
        stamps = [(model.stat().st_size, model.stat().st_mtime_ns) for model in models if model.exists()]
        return repr((run([self._program, "--version"], CHECK_S).splitlines()[:1], self._languages, stamps))

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """In one start of the program."""
        padded = [np.pad(line.image, _MARGIN, constant_values=255) for line in lines]
        (folder / "images.txt").write_text("".join(f"{name}\n" for name in write_images(padded, folder)))
        table = run([self._program, "images.txt", "stdout", "-l", self._languages, *_OPTIONS], seconds, folder)
        words: dict[int, list[Word]] = {}
        for cells in (row.split("\t") for row in table.split("\n")):
            if len(cells) == _CELLS and cells[0] == _PAGE_LEVEL:
                words[int(cells[1]) - 1] = []
            elif len(cells) == _CELLS and cells[0] == _WORD_LEVEL and (text := "".join(cells[11].split())):
                left, confidence = int(cells[6]) - _MARGIN, min(max(float(cells[10]) / 100, 0), 1)
                words[int(cells[1]) - 1].append(Word(text, confidence, left, left + int(cells[8])))
        if not words:
            raise RecogniserError("tesseract gave no table of words")
        return [Read(words.get(number, ())) for number in range(len(lines))]
