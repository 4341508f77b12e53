"""Changing a drawn page, and comparing what comes out."""

import cv2
import numpy as np
import pytest

from deslant.training import matched
from deslant_core.imaging import apply, levelling
from deslant_core.synthetic import TEXT, draw_page, draw_word

BODY, PITCH, SLANT = 14, 3.9 * 14, 25


def assert_same_page(result, baselines, body=BODY):
    found = [line.baseline for line in result.lines]
    assert len(found) == len(baselines)
    assert all(matched([truth], [line], body).all() for truth, line in zip(baselines, found, strict=True))
    assert all(np.hypot(*(line[0] - truth[0])) < 3 * body for truth, line in zip(baselines, found, strict=True))
    assert result.slant_deg == pytest.approx(SLANT, abs=2)


def ink_in(line, parts=1):
    """The black pixels in each of so many equal parts of a line image."""
    return np.array([np.count_nonzero(part < 170) for part in np.array_split(line.image, parts, axis=1)])


def likeness(line, other):
    """The correlation of two line images, once they have one width and strokes may lie a little apart."""
    first, second = (cv2.GaussianBlur(cv2.resize(each.image, (600, 32)), (0, 0), 2.0) for each in (line, other))
    return cv2.matchTemplate(first, second[:, 12:-12], cv2.TM_CCOEFF_NORMED).max()


def stamp(image, word, x, y, darkness=0.75):
    part = image[y : y + word.shape[0], x : x + word.shape[1]]
    part[:] = part * (1 - darkness * (1 - word[: part.shape[0], : part.shape[1]] / 255))


def ruled(image, rows, columns, shade=0.55):
    rules = np.ones(image.shape, np.float32)
    for y in np.array(rows, int):
        rules[y : y + 2] = shade
    for x in np.array(columns, int):
        rules[:, x : x + 2] = shade
    return (image * cv2.GaussianBlur(rules, (3, 3), 0)).astype(np.uint8)


def hanging_script(seed, rows=10):
    """A page in an invented script whose letters hang from a line along their tops, with signs above it."""
    image, random = np.full((140 + 52 * rows, 900), 215, np.uint8), np.random.default_rng(seed)
    for y in range(80, 80 + 52 * rows, 52):
        x = 70
        while x < 760:
            count = int(random.integers(2, 6))
            cv2.line(image, (x, y), (x + 17 * count, y), 40, 3, cv2.LINE_AA)
            for left in range(x, x + 17 * count, 17):
                cv2.line(image, (left + 13, y), (left + 13, y + 17), 40, 2, cv2.LINE_AA)
                start = int(random.integers(0, 360))
                cv2.ellipse(image, (left + 6, y + 9), (5, 5), 0, start, start + 270, 40, 2, cv2.LINE_AA)
                if random.random() < 0.3:
                    cv2.line(image, (left + 12, y - 2), (left + 5, y - 10), 40, 2, cv2.LINE_AA)
            x += 17 * count + 12
    return image


def write(image, words, x, baseline, body=BODY):
    word = draw_word(words, slant_deg=15, body=body)[:, 2 * body : -2 * body]
    stamp(image, word, x - body, baseline - round(2.2 * body))


def register(*, ruled, heights=(1, 2, 1, 3, 1, 2, 2, 1, 1, 2), seed=0):
    """Entries of so many lines in four columns. With the image come the row, column, x and y of each line."""
    edges, random, cells = (60, 170, 400, 1010, 1130), np.random.default_rng(seed), []
    image = np.full((200 + 52 * sum(heights), edges[-1] + 60), 215, np.uint8)
    short, middling = ([word for word in TEXT if least <= len(word) <= least + 1] for least in (3, 6))
    for row, (top, height) in enumerate(zip(130 + 52 * np.r_[0, np.cumsum(heights)], heights, strict=False), 1):
        texts = [[random.choice(short)], [random.choice(middling)], [], [random.choice(short)]]
        texts[2] = [" ".join(random.choice(middling, 4)) for _ in range(height)]
        for column, lines in enumerate(texts):
            for y, words in zip(range(top, top + 999, 52), lines, strict=False):
                write(image, words, edges[column] + 18, y)
                cells.append((row, column, edges[column] + 18, y))
    for x in edges if ruled else ():
        image[80:-70, x : x + 2] = 70
    return image, cells


def laid(size, *parts, bed=40):
    """Images on a scanner bed, each given with the place of its middle and its skew."""
    scan = np.full(size[::-1], bed, np.uint8)
    for image, middle, skew in parts:
        turn = levelling(-skew)
        turn[:, 2] = middle - apply(turn, np.array(image.shape[::-1]) / 2)
        cv2.warpAffine(image, turn, size, scan, borderMode=cv2.BORDER_TRANSPARENT)
    return scan


def open_book(skews=(0, 0), lines=16):
    """Two leaves on a dark bed, with the shadow of a fold in the middle of the scan."""
    leaves = [draw_page(slant_deg=SLANT, skew_deg=0, lines=lines, body=BODY, seed=seed).image for seed in (1, 2)]
    height, width = leaves[0].shape
    size = 2 * width + 160, height + 160
    scan = laid(size, *((leaf, (size[0] / 2 + way * width / 2, size[1] / 2), skew)
                        for leaf, way, skew in zip(leaves, (-1, 1), skews, strict=True)))  # fmt: skip
    return np.uint8(scan * (1 - 0.4 * np.exp(-np.abs(np.arange(size[0]) - size[0] / 2) / 15)))
