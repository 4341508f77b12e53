"""Entries of a PDF's dictionaries, each of the type that is expected. Faulty files may hold any type anywhere."""

from decimal import Decimal
from typing import Any

import pikepdf

from ...errors import ImageError

#: Forms within forms are followed this deep, as PDFium's list of a page's objects does.
DEEPEST = 15


class MalformedError(ImageError):
    """An entry that is needed is missing, or of the wrong type. PDFium may still be able to draw the page."""


def dictionary(holder: Any, *keys: str) -> Any:
    """The dictionary or stream that these keys lead to; an empty one if there is none."""
    is_one = isinstance(holder, pikepdf.Dictionary | pikepdf.Stream)
    return pikepdf.Dictionary() if not is_one else dictionary(holder.get(keys[0]), *keys[1:]) if keys else holder


def array(holder: Any, key: str) -> list[Any]:
    """An empty one if there is none."""
    found = dictionary(holder).get(key)
    return list(found) if isinstance(found, pikepdf.Array) else []


def numbers(values: list[Any], count: int) -> list[float]:
    """Just this many."""
    if len(values) != count or not all(isinstance(own, int | Decimal) for own in values):
        raise MalformedError(f"the PDF page has {values} in place of {count} numbers")
    return list(map(float, values))


def number(holder: Any, key: str, default: int | None = None) -> float:
    """Without a `default` it must be there."""
    return numbers([holder.get(key, default)], 1)[0]
