"""Small logistic models over the network's maps. `benchmarks/calibration.py` fits them."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from ..imaging import Array

FILE = Path(__file__).with_name("odds.json")
#: Measures by name, each with one value for each case.
Features = dict[str, Array]


@cache
def weights() -> dict[str, dict[str, float]]:
    """For each model, its `bias` and the weight of each feature."""
    return json.loads(FILE.read_bytes())


def probability(model: str, features: Features) -> Array:
    """The model's answer for each case."""
    own = weights()[model]
    logit = own["bias"] + sum(own[name] * values for name, values in features.items())
    return 1 / (1 + np.exp(-np.clip(logit, -30, 30)))
