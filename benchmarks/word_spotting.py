"""Query-by-example word spotting on the Washington words: DTW over column profiles."""

from collections.abc import Callable

import cv2
import numba
import numpy as np
from common import CORPUS, table, yardstick

from deslant_core import deslant, estimate_page_slant
from deslant_core.methods import Crop


def words() -> list[tuple[str, np.ndarray, float]]:
    """Text, image and page slant of every word."""
    found = []
    for _, truth, scan in yardstick().pages(CORPUS, "words"):
        grey = cv2.imread(str(scan), 0)
        slant = estimate_page_slant(grey).degrees
        for word in truth["words"]:
            outline = np.clip(np.array(word["polygon"], np.int32), 0, np.array(grey.shape[::-1]) - 1)
            x, y, width, height = cv2.boundingRect(outline)
            inside = cv2.fillPoly(np.zeros((height, width), np.uint8), [outline - (x, y)], 1) > 0
            crop = grey[y : y + height, x : x + width]
            image = np.where(inside, np.minimum(crop / np.median(crop[inside]), 1) * 255, 255).astype(np.uint8)
            found.append((yardstick().letters(word["text"]), image, slant))
    return [word for word in found if word[0]]


def profiles(image: np.ndarray) -> np.ndarray:
    """Ink, upper contour, lower contour and strokes of every third column, each standardised."""
    ink = image < 150
    ink = ink[:, ink.any(axis=0)] if ink.any() else ink
    columns = np.c_[ink.sum(0), ink.argmax(0), ink[::-1].argmax(0), (ink[1:] & ~ink[:-1]).sum(0)].astype(np.float32)
    columns = cv2.resize(columns, (4, max(2, len(columns) // 3)), interpolation=cv2.INTER_AREA)
    return (columns - columns.mean(axis=0)) / (columns.std(axis=0) + 1e-6)


@numba.njit(fastmath=True)
def warping_distance(a: np.ndarray, b: np.ndarray) -> float:
    if max(len(a), len(b)) > 2 * min(len(a), len(b)):
        return 1e9
    cost = np.full((len(a) + 1, len(b) + 1), 1e9)
    cost[0, 0] = 0
    for i in range(len(a)):
        centre = i * len(b) // len(a)
        for j in range(max(0, centre - 10), min(len(b), centre + 11)):
            apart = 0.0
            for k in range(4):
                apart += (a[i, k] - b[j, k]) ** 2
            cost[i + 1, j + 1] = apart + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    return cost[-1, -1] / (len(a) + len(b))


def mean_average_precision(found: list[tuple[str, np.ndarray, float]], correct: Callable[..., np.ndarray]) -> float:
    features, labels = [profiles(correct(*word[1:])) for word in found], np.array([word[0] for word in found])
    precisions = []
    for query, label in enumerate(labels):
        if np.count_nonzero(labels == label) > 1:
            order = np.argsort([warping_distance(features[query], other) for other in features], kind="stable")
            hits = np.flatnonzero(labels[order[order != query]] == label) + 1
            precisions.append(np.mean(np.arange(1, len(hits) + 1) / hits))
    return float(np.mean(precisions))


if __name__ == "__main__":
    everything = words()
    ways = {
        "as written": lambda image, _: image,
        "sheared by the page slant": lambda image, slant: Crop(image).upright(np.full(image.shape[1], slant)),
        "each word on its own, `deslant(word)`": lambda image, _: deslant(image),
    }
    rows = [[name, f"{mean_average_precision(everything, way):.3f}"] for name, way in ways.items()]
    table([f"{len(everything)} words", "Mean average precision"], rows)
