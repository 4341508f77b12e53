"""Columns that cross more than one letter (Taira, Uchida and Sakoe, 3.3), on drawn words."""

from collections.abc import Callable

import numpy as np
from common import table

from deslant_core.methods import Crop
from deslant_core.synthetic import TEXT, draw_word


def incomplete(angles_of: Callable[[np.ndarray], np.ndarray], swing: float) -> int:
    """Over 120 words, each with a slant of its own that swings by up to `swing` degrees."""
    random, count = np.random.default_rng(0), 0
    for word in random.choice(sorted({word for word in TEXT if len(word) >= 5}), 120):
        mean, size, phase = random.uniform(5, 35), random.uniform(0.5, 1) * swing, random.random()

        def slant(at: np.ndarray, mean: float = mean, size: float = size, phase: float = phase) -> np.ndarray:
            return mean + size * np.sin(2 * np.pi * (0.75 * at + phase))

        angles = angles_of(draw_word(word, slant_deg=slant))
        letters = [
            (Crop(draw_word(word, slant_deg=slant, only=i)).upright(angles) < 128).any(axis=0) for i in range(len(word))
        ]
        count += int(np.count_nonzero(np.sum(letters, axis=0) > 1))
    return count


if __name__ == "__main__":
    ways: dict[str, Callable[[np.ndarray], np.ndarray]] = {"none": lambda image: np.zeros(image.shape[1])}
    for name in ("wvd", "dp", "dp-paper", "projections"):
        ways[f"`{name}`"] = lambda image, name=name: Crop(image).column_angles(name)
    rows = [[name, *(incomplete(way, swing) for swing in (0, 25))] for name, way in ways.items()]
    table(["Correction", "Even slant", "Slant swings within the word"], rows)
