"""What tells whether a word was read right. A logistic regression, fitted in training, weighs it."""

from collections.abc import Sequence

import numpy as np

from ...imaging import Array
from .decoding import Letter


def word_features(words: Sequence[Sequence[Letter]], chances: Array) -> Array:
    """A row for each word of a line, from the network's `chances` of shape (frames, symbols)."""
    doubt = -np.log(chances.max(axis=1))
    line_doubt, rows = doubt.sum() / max(1, sum(map(len, words))), []
    for word in words:
        own = [chances[letter.frame : letter.frame + 2, letter.symbol].max() for letter in word]
        word_doubt = doubt[max(0, word[0].frame - 2) : word[-1].frame + 3].sum()
        expected = np.mean([letter.expected for letter in word])
        rows.append([1, min(own), np.mean(own), np.log1p(word_doubt), np.sqrt(line_doubt), expected, np.log(len(word))])
    return np.array(rows, float).reshape(len(words), 7)
