"""Scoring a model on lines that it has not learnt from, and fitting its confidences there."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from deslant_core.imaging import Grey
from deslant_core.recognisers.builtin import TextModel
from deslant_core.text import Accuracy, accuracy, search_key

#: The pull of the model's own coefficients on the new ones, which a few lines then move only a little.
_PRIOR = 4.0
_NEWTON_STEPS = 200


def validated(model: TextModel, lines: Sequence[tuple[str, Grey]]) -> tuple[Accuracy, list[float]]:
    """For lines' texts and images: its accuracy, and the calibration that tells which words a search finds."""
    pairs, features, right = [], [], []
    for text, image in lines:
        words, own = model.words(image)
        pairs.append((text, " ".join(word.text for word in words)))
        found = np.zeros(len(words))
        keys = [search_key(word.text) for word in words], [search_key(word) for word in text.split()]
        for block in Levenshtein.opcodes(*keys).as_matching_blocks():
            found[block.a : block.a + block.size] = 1
        features.append(own)
        right.append(found)
    x, y, start = np.concatenate(features), np.concatenate(right), np.array(model.facts.calibration)
    # Logistic regression, with the bound on its curvature that makes each step an ascent (Böhning and Lindsay, 1988).
    fitted, curvature = start.copy(), x.T @ x / 4 + _PRIOR * np.eye(len(start))
    for _ in range(_NEWTON_STEPS):
        fitted += np.linalg.solve(curvature, x.T @ (y - 1 / (1 + np.exp(-x @ fitted))) - _PRIOR * (fitted - start))
    return accuracy(pairs), fitted.round(4).tolist()
