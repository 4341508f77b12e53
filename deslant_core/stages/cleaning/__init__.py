"""The clean stage: background, ink, borders, orientation and page skew."""

from .clean import CleanPage, clean_page

__all__ = ["CleanPage", "clean_page"]
