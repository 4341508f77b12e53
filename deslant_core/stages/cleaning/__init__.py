"""The clean stage: background, ink, borders, orientation and page skew."""

from .clean import CleanPage, clean_page
from .text_area import inside_rim

__all__ = ["CleanPage", "clean_page", "inside_rim"]
