"""How a line sits in its image."""

import numpy as np
import pytest

from deslant_core import Settings, process_page
from deslant_core.imaging import core_rows
from deslant_core.synthetic import draw_word

FITTED = Settings(line_style="fitted")


def page_of(texts, body, change=lambda line: line):
    lines = [change(draw_word(text, slant_deg=20, body=body)) for text in texts]
    width = max(line.shape[1] for line in lines)
    page = np.vstack([np.pad(line, ((0, body), (0, width - line.shape[1])), constant_values=255) for line in lines])
    return np.pad(page, 4 * body, constant_values=255)


def cores(page, settings=None):
    return np.array([core_rows(~line.image) for line in process_page(page, settings).lines])


def test_the_main_body_has_one_height_and_place_whatever_the_size_and_the_letters():
    texts = ["some men are near a river", "the children hold the little bell", "many gray puppies go away"]
    found = np.vstack([cores(page_of(texts, body)) for body in (12, 19, 33)])
    assert len(found) == 9 and np.abs(found - (24, 42.5)).max() < 2.5


@pytest.mark.parametrize("seed", range(3))
def test_words_that_sit_high_or_low_are_brought_into_line(seed):
    def staggered(line):
        blank = line.min(axis=0) == 255
        gaps = [x for x in range(12, len(blank) - 1) if blank[x - 12 : x].all() and not blank[x]]
        words = np.split(line, np.array(gaps) - 6, axis=1)
        return np.hstack([np.roll(word, 4 * (-1) ** (n + seed), axis=0) for n, word in enumerate(words)])

    page = page_of(["manner summer common reason corner"] * 3, 20 + seed, staggered)

    def wander(settings):
        image = ~process_page(page, settings).lines[1].image
        parts = np.array([core_rows(np.ascontiguousarray(part)) for part in np.array_split(image, 5, axis=1)])
        return parts.mean(axis=1).std() / np.ptp(parts, axis=1).mean()

    assert wander(None) < 0.6 * wander(FITTED)


def test_a_hand_with_long_ascenders_is_drawn_smaller_rather_than_cut():
    def stretched(line):
        top = round(core_rows(~line)[0]) - 2
        return np.vstack([line[:top].repeat(3, axis=0), line[top:]])

    page = page_of(["the little child held all the bells"] * 3, 16, stretched)
    for uniform, fitted in zip(process_page(page).lines, process_page(page, FITTED).lines, strict=True):
        highest = [line.to_scan([line.image.shape[1] / 2, (line.image.min(axis=1) < 128).argmax()])[1]
                   for line in (uniform, fitted)]  # fmt: skip
        assert highest[0] - highest[1] < 0.5 * 16 and fitted.image[[0, -1]].min() > 200
