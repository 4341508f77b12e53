"""The clean stage: background, ink, borders, orientation and page skew."""

from .clean import CleanPage, clean_page
from .layers import RIM

__all__ = ["RIM", "CleanPage", "clean_page"]
