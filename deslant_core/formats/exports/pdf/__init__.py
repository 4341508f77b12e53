"""Writing a PDF of scans with invisible text. PDF scans are read by `scans`."""

from .book import Book

__all__ = ["Book"]
