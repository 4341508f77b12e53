"""Numbers and points in attributes. What cannot be read is a `ValueError`."""

import re
from collections.abc import Callable

import numpy as np

from ...imaging import Points

#: Pixels. No scan is this large, so a coordinate beyond it is damage.
_FURTHEST = 1e7


def number(text: str) -> float:
    """One coordinate."""
    try:
        if abs(value := float(text)) < _FURTHEST:
            return value
    except ValueError:
        pass
    raise ValueError(f"{text[:40]!r} is not a coordinate")


def points(text: str) -> Points:
    """With commas, spaces or brackets between the numbers."""
    numbers = [number(part) for part in re.split(r"[\s,()]+", text) if part]
    if len(numbers) % 2:
        raise ValueError(f"an odd number of coordinates in {text[:40]!r}")
    return np.array(numbers, np.float64).reshape(-1, 2)


def tried(read: Callable[[], Points]) -> tuple[Points, str | None]:
    """The points; or none, and why."""
    try:
        return read(), None
    except ValueError as error:
        return points(""), str(error)


def whole(text: str | None, otherwise: int) -> int:
    """An index or a count, which need not stop a page from being read."""
    return int(text) if text and re.fullmatch(r"\s*-?\d{1,9}\s*", text) else otherwise
