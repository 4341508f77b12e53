"""Pages drawn in handwriting fonts, for the letter forms and the languages that the real hands lack."""

import re
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from deslant_core.imaging import Grey
from deslant_core.layout import Layout, LayoutLine

_WIDTH, _LINES, _MARGIN = 1100, 20, 40
#: Pixels: the range of the height of small letters.
_BODY = (11, 16)
#: In those heights: the ranges of the distance between lines and of a space, and the spread of a word's baseline.
_PITCH, _SPACE, _WANDER = (3.2, 4.6), (0.6, 1.6), 0.08
#: Pixels, and the most spread of the moves of a grid with that mesh: enough that no two letters are alike.
_MESH, _TREMOR = 9, 1.1


def _has(font: ImageFont.FreeTypeFont, character: str) -> bool:
    """A font draws all characters that it lacks alike."""
    return bytes(font.getmask(character)) != bytes(font.getmask("\uffff"))


def drawn_page(font_file: Path, words: Sequence[str], random: np.random.Generator) -> tuple[Grey, Layout]:
    """Runs of these words, and their baselines. Within a word an s is long, if the font has that."""
    body = random.uniform(*_BODY)
    small = -np.median([ImageFont.truetype(font_file, 100).getbbox(letter, anchor="ls")[1] for letter in "acemnou"])
    font, pitch = ImageFont.truetype(font_file, float(100 * body / small)), body * random.uniform(*_PITCH)
    page = Image.new("L", (_WIDTH, round(pitch * (_LINES + 2))), 235)
    long_s = "ſ" if _has(font, "ſ") else "s"  # noqa: RUF001
    pen, ink, lines = ImageDraw.Draw(page), int(random.integers(20, 110)), []
    for number in range(_LINES):
        x, y, end, written = float(_MARGIN), pitch * (number + 1.5), random.uniform(0.4, 1) * _WIDTH - _MARGIN, []
        for word in words[int(random.integers(len(words))) :]:
            shape = re.sub(r"s(?=\w)", long_s, word)
            if x + (length := font.getlength(shape)) > end:
                break
            pen.text((x, y + random.normal(0, _WANDER * body)), shape, ink, font, anchor="ls")
            written.append(word)
            baseline = np.array([[_MARGIN, y], [x + length, y]])
            x += length + body * random.uniform(*_SPACE)
        if written:
            lines.append(LayoutLine(f"l{number}", "r", baseline, np.zeros((0, 2)), " ".join(written)))
    moves = random.normal(0, random.uniform(0.4, 1) * _TREMOR, (page.height // _MESH, _WIDTH // _MESH, 2))
    rows, columns = np.indices(page.size[::-1])
    grid = (cv2.resize(moves, page.size, interpolation=cv2.INTER_CUBIC) + np.dstack([columns, rows])).astype(np.float32)
    image = cv2.remap(np.asarray(page), grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return image, Layout(font_file.name, *page.size, tuple(lines))
