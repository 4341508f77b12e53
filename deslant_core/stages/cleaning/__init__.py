"""The clean stage: ruling, background, ink and borders."""

from .clean import CleanPage, clean_page
from .ruling import Rule, tilt_of
from .text_area import inside_rim

__all__ = ["CleanPage", "Rule", "clean_page", "inside_rim", "tilt_of"]
