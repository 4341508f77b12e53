"""The pages that the recogniser's training draws."""

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from PIL import ImageFont

pytest.importorskip("torch", reason="the `training` extra is not installed")

from deslant.training.recogniser import recipe
from deslant.training.recogniser.batches import Sample
from deslant.training.recogniser.drawing import drawn_page


def font_in(folder, long_s=None):
    """Pillow's own, with the letter `long_s` for that."""
    font = TTFont(ImageFont.load_default(20).path)
    for table in font["cmap"].tables if long_s else ():
        table.cmap |= {0x17F: table.cmap[ord(long_s)]} if table.isUnicode() else {}
    folder.mkdir()
    font.save(folder / "own.ttf")
    return folder / "own.ttf"


def test_an_s_within_a_word_is_drawn_long_if_the_font_has_that_and_is_written_as_s(tmp_path):
    def page(font, word):
        return drawn_page(font, [word] * 50, np.random.default_rng(0))

    plain, old = font_in(tmp_path / "plain"), font_in(tmp_path / "old", long_s="l")
    image, layout = page(old, "asas")
    assert np.array_equal(image, page(plain, "alas")[0]) and not np.array_equal(image, page(plain, "asas")[0])
    assert set(layout.lines[0].text.split()) == {"asas"}


@pytest.mark.parametrize(("folder", "words"), [("german", {"Hafen"}), ("any", {"Hafen", "harbour"})])
def test_a_folder_of_fonts_gets_the_words_of_the_typescripts_of_its_name(tmp_path, monkeypatch, folder, words):
    monkeypatch.setattr(recipe, "_DRAWN_BOOKS", 1)
    monkeypatch.setattr(recipe, "_DRAWN_PAGES", 1)
    books = {"typed-german": "Hafen", "typed-english": "harbour", "cursive-french": "havre"}
    real = [Sample(book, f"{word} " * 40, ()) for book, word in books.items()]
    drawn = recipe._drawn(real, font_in(tmp_path / folder).parent)
    assert {word for line in drawn for word in line.text.split()} == words
