"""Uniform slant of a word or line. Each method maps cropped ink to degrees."""

from collections.abc import Callable
from functools import partial

from ...imaging import Ink
from .chain_code import chain_code, elements
from .cost_function import cost_function
from .regression import regression
from .structural import structural
from .wvd_histogram import wvd, wvd_as_published

__all__ = ["METHODS", "elements"]

METHODS: dict[str, Callable[[Ink], float]] = {
    "wvd": wvd,
    "wvd-paper": wvd_as_published,
    "cost-function": cost_function,
    "chain-4": partial(chain_code, stride=1),
    "chain-8": partial(chain_code, stride=2),
    "chain-8-modified": partial(chain_code, stride=2, skip_flat=True),
    "chain-12": partial(chain_code, stride=3),
    "regression": regression,
    "structural": structural,
}
