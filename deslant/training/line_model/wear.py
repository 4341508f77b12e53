"""What age, paper and scanners do to a page, none of which changes its lines."""

from collections.abc import Sequence

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey

from .drawings import draw_picture
from .hands import Random
from .pages import LabelledLine

#: Grey levels. Writing is not faded to less, where nobody could read it.
_LEAST_CONTRAST = 14


def paper_of(image: Grey, size: float) -> Grey:
    """The image with writing of this size filled in."""
    side = max(5, round(0.4 * size) | 1)
    closed = cv2.morphologyEx(image, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    paper = cv2.blur(closed, (side, side))
    return cv2.subtract(paper, np.full_like(paper, int(np.median(cv2.subtract(paper, image)[::5, ::5]))))


def fade(image: Grey, lines: Sequence[LabelledLine], size: float, random: Random) -> Grey:
    """Turn some lines into pencil."""
    mask, share = np.zeros_like(image), random.uniform(0.15, 0.6)
    for line in lines:
        if random.random() < share:
            cv2.fillPoly(mask, [line.polygon.astype(np.int32)], (1,))
    paper = paper_of(image, size)
    contrast = max(1.0, float(np.quantile(cv2.subtract(paper, image)[::3, ::3], 0.98)))
    kept = min(max(random.uniform(0.15, 0.55), _LEAST_CONTRAST / contrast), 1.0)
    return np.where(mask, cv2.addWeighted(image, kept, paper, 1 - kept, 0), image)


def show_through(image: Grey, other: Grey, size: float, depth: float, random: Random) -> Grey:
    """Add the writing of another page, mirrored and blurred by the leaf."""
    darkness = 255 - cv2.divide(other, paper_of(other, size), scale=255)
    blurred = cv2.GaussianBlur(cv2.flip(darkness, 1), (0, 0), max(0.4, size * random.uniform(0.018, 0.06)))
    soaked = random.integers(random.choice([60, 220]), 256, (24, 32), np.uint8)  # ink comes through unevenly
    blurred = cv2.multiply(blurred, cv2.resize(soaked, image.shape[::-1]), scale=1 / 230)
    return _darkened(image, cv2.convertScaleAbs(blurred, alpha=depth))


def hairlines(image: Grey, size: float, random: Random) -> Grey:
    """The writing of a much finer pen: sharp as before, and pale only for being thin."""
    paper = paper_of(cv2.blur(image, (3, 3)), size)  # without the halos that sharpening leaves
    ink = cv2.resize(cv2.subtract(paper, image), None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    rounded = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), max(1.0, 0.06 * size))  # so a broad stroke has one crest
    crests = cv2.morphologyEx(rounded, cv2.MORPH_TOPHAT, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5)))
    thin = cv2.resize(crests, image.shape[::-1], interpolation=cv2.INTER_AREA)
    contrast = max(1.0, float(np.quantile(thin[::3, ::3], 0.985)))
    return cv2.subtract(paper, cv2.convertScaleAbs(thin, alpha=min(random.uniform(22, 90) / contrast, 8)))


def clutter(image: Grey, free: Array, size: float, random: Random) -> Grey:
    """A stamp, a picture, a ruler or specks. Only stamps and specks leave the area that is `free`."""
    marks, kind = np.zeros_like(image), random.choice(["stamp", "picture", "ruler", "specks"])
    x, y = (int(random.integers(side)) for side in image.shape[::-1])
    if kind == "stamp":
        axes = (size * random.uniform(1.2, 2.4, 2)).astype(int)
        for share in (1.0, random.uniform(0.6, 0.92)):
            cv2.ellipse(marks, (x, y), (axes * share).astype(int).tolist(), 0, 0, 360, (255,), 2, cv2.LINE_AA)
        scrawl = (x, y) + random.normal(0, 0.25, (14, 2)) * axes
        cv2.polylines(marks, [scrawl.astype(np.int32)], False, (255,), 1, cv2.LINE_AA)
    elif kind == "picture":
        draw_picture(marks, np.array([x, y]), 2.5 * size, size, random)
    elif kind == "ruler":
        step, upright = max(3, round(size * random.uniform(0.12, 0.5))), random.random() < 0.5
        view = marks if upright else marks.T
        for number, at in enumerate(range(0, len(view), step)):
            view[at : at + max(1, step // 4), x : x + step * (3 if number % 5 else 6)] = 255
    else:
        for spot in (x, y) + random.normal(0, 3 * size, (random.integers(5, 60), 2)):
            cv2.circle(marks, spot.astype(int).tolist(), int(random.exponential(0.06 * size)), (255,), -1, cv2.LINE_AA)
    marks *= free if kind in ("picture", "ruler") else np.uint8(1)
    return _darkened(image, cv2.convertScaleAbs(marks, alpha=random.uniform(0.3, 0.9)))


def scan(image: Grey, random: Random) -> Grey:
    """Another pen, light and scanner."""
    if random.random() < 0.2:  # a thinner or a broader pen
        changed = (cv2.dilate if random.random() < 0.6 else cv2.erode)(image, np.ones((2, 2), np.uint8))
        image = cv2.addWeighted(image, 0.35, changed, 0.65, 0)
    if random.random() < 0.3:  # stains and shadows
        cells = random.integers(3, 24)
        stains = np.clip(random.normal(0, random.uniform(10, 45), (cells, cells)), 0, 140).astype(np.uint8)
        image = _darkened(image, cv2.resize(stains, image.shape[::-1], interpolation=cv2.INTER_CUBIC))
    if random.random() < 0.07:  # a darker slip, tape, or a shadow with a sharp edge
        shade = np.zeros_like(image)
        first, last = (random.uniform(-0.3, 1.3, (2, 2)) * image.shape[::-1]).astype(int).tolist()
        cv2.rectangle(shade, first, last, (int(random.integers(60, 200)),), -1)
        image = _darkened(image, cv2.blur(shade, (side := int(random.choice([2, 2, 9, 25])), side)))
    if random.random() < 0.25:
        image = cv2.GaussianBlur(image, (0, 0), random.uniform(0.4, 1.0))
    paper, shades = max(40.0, float(np.median(image[::6, ::6]))), np.arange(256.0)
    if random.random() < 0.07:  # microfilm, or a bilevel scan
        cut = (paper + float(np.quantile(image[::3, ::3], 0.02))) / 2 if image.std() > 12 else 0.5 * paper
        tones = 250 / (1 + np.exp((min(cut + 10, 0.88 * paper) - shades) / random.uniform(3, 12)))
    else:
        white = min(paper * random.uniform(0.8, 1.15), 262) if random.random() < 0.7 else random.uniform(90, 262)
        tones = white * (shades / paper) ** np.exp(random.normal(0, 0.38))
    image = cv2.LUT(image, np.clip(tones, 0, 255).astype(np.uint8))
    if random.random() < 0.3:
        depth = int(random.integers(2, 12))
        grain = random.integers(0, 2 * depth + 1, image.shape, np.uint8)
        image = cv2.addWeighted(image, 1, grain, 1, -depth)
    return image


def _darkened(image: Grey, darkness: Array) -> Grey:
    return cv2.multiply(image, 255 - darkness, scale=1 / 255)
