"""The files in which recognisers, spreadsheets and editors hand text over. One form to a module."""

from .entries import Entry, LineIds
from .reading import Source, read_source
from .typed import TypedText

__all__ = ["Entry", "LineIds", "Source", "TypedText", "read_source"]
