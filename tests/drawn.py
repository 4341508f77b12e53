"""Changing a drawn page, and comparing what comes out."""

import cv2
import numpy as np
import pytest

from deslant.training import matched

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
