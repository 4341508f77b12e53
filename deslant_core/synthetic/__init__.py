"""Script-like words and pages with known answers."""

from .drawing import TEXT, draw_page, draw_word

__all__ = ["TEXT", "draw_page", "draw_word"]
