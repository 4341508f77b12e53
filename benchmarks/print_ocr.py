"""Tesseract's character error rate on printed text, before and after correction."""

from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
from common import table, tesseract, yardstick
from rapidfuzz.distance import Levenshtein

from deslant_core import Settings, process_page


def texts(seed: int, lines: int = 8) -> list[str]:
    random = np.random.default_rng(seed)
    return [" ".join(random.choice(yardstick().WORDS, 6)) for _ in range(lines)]


def error(read: str, lines: list[str]) -> float:
    wanted = "".join(lines).replace(" ", "")
    return min(1.0, Levenshtein.distance(read, wanted) / len(wanted))


def slanted_pages(degrees: int) -> list[str]:
    errors = []
    for seed, size in enumerate((32, 44)):
        page = yardstick().lean(yardstick().printed("\n".join(texts(seed)), size, 80), np.tan(np.radians(degrees)))
        errors.append([error(tesseract(image, 6), texts(seed)) for image in (page, process_page(page).image)])
    return [f"{degrees}°", *(f"{value:.1%}" for value in np.mean(errors, axis=0))]


def swinging(text: str, periods: float) -> np.ndarray:
    line = np.pad(yardstick().printed(text, 48, 0), ((20, 20), (60, 60)), constant_values=255)
    x = np.arange(line.shape[1], dtype=float)
    shear = np.tan(np.radians(30 * np.sin(2 * np.pi * periods * x / len(x))))
    return np.array([np.interp(x, x + (len(line) / 2 - y) * shear, row) for y, row in enumerate(line)]).astype(np.uint8)


def swinging_lines(periods: int) -> list[str]:
    lines = [swinging(text, periods) for text in texts(periods, 12)]
    width = max(line.shape[1] for line in lines)
    page = np.vstack(
        [cv2.copyMakeBorder(n, 0, 0, 0, width - n.shape[1], cv2.BORDER_CONSTANT, value=255) for n in lines]
    )
    results = (process_page(page, Settings(local_slant=name)) for name in ("none", "dp", "dp-paper", "projections"))
    reads = ("".join(tesseract(line.image, 7) for line in result.lines) for result in results)
    return [str(periods), *(f"{error(read, texts(periods, 12)):.1%}" for read in reads)]


if __name__ == "__main__":
    yardstick()
    with ThreadPoolExecutor(2) as pool:
        table(["Page slant", "Before", "After"], list(pool.map(slanted_pages, range(-45, 46, 15))))
        table(
            ["Swings to a line", "`none`", "`dp`", "`dp-paper`", "`projections`"],
            list(pool.map(swinging_lines, (1, 2, 4, 6))),
        )
