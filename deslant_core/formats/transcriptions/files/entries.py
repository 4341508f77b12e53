"""What every form of text comes down to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ....errors import TextError

#: A mean of rounded chances may pass 1 by this much.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Entry:
    """The text for the line of this `name`, and `where` it stands, for messages."""

    name: str
    text: str
    where: str
    confidence: float | None = None
    by_person: bool = False
    typed: int = 0


class LineIds:
    """The ids of a collection's lines, however a program or a person spells them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = {name.lower(): name for name in ids}

    def find(self, name: str) -> str | None:
        """The id in a name, or in the path of an image or a text file. Ids hold no dot."""
        return self._ids.get(name.strip().replace("\\", "/").rpartition("/")[2].partition(".")[0].lower())


def as_number(cell: str) -> float | None:
    """With a decimal point or comma, or in per cent."""
    try:
        number = float(cell.strip().removesuffix("%").replace(",", "."))
    except ValueError:
        return None
    return None if math.isnan(number) else number / 100 if cell.strip().endswith("%") else number


def as_confidence(cell: str, where: str) -> float | None:
    """From 0 to 1; None where the cell is empty."""
    if cell.strip().lower() in ("", "nan", "na", "n/a", "null", "none"):
        return None
    number = as_number(cell)
    if number is None or not 0 <= number <= 1 + _ROUNDING:
        raise TextError(f"{where}: the confidence {cell.strip()!r} is not a number from 0 to 1, or a percentage with %")
    return min(number, 1.0)
