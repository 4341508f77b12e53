"""Small classifiers on what the network's maps show. `benchmarks/calibration.py` fits their coefficients."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..imaging import Array

FILE = Path(__file__).with_name("classifiers.json")
#: Measures by name, each with one value for each case.
Features = dict[str, Array]


@cache
def classifiers() -> dict[str, dict[str, Any]]:
    """Each has one hidden layer: its weights for every feature and for `bias`, and the `output` weights, bias last."""
    return json.loads(FILE.read_bytes())


@cache
def classifiers_hash() -> str:
    """Of their coefficients, for the cache key."""
    return hashlib.sha256(FILE.read_bytes()).hexdigest()


def probability(classifier: str, features: Features) -> Array:
    """The classifier's answer for each case."""
    hidden, output = classifiers()[classifier]["hidden"], np.array(classifiers()[classifier]["output"])
    summed = sum(np.multiply.outer(values, hidden[name]) for name, values in features.items()) + np.array(
        hidden["bias"]
    )
    return 1 / (1 + np.exp(-((np.tanh(summed) * output[:-1]).sum(axis=-1) + output[-1])))
