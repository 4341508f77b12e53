"""The files in which recognisers, spreadsheets and editors hand text over. One form to a module."""

from .entries import Entry, LineIds
from .reading import Source, read_source

__all__ = ["Entry", "LineIds", "Source", "read_source"]
