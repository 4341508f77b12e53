"""The write stage: all corrections composed into one map, and the scan resampled through it."""

from .correction import correct_page, fragment_corners

__all__ = ["correct_page", "fragment_corners"]
