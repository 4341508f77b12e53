"""Writing a PDF of scans with invisible text. PDF scans are read by `scans`."""

from .navigation import LANGUAGE
from .volumes import export_pdf

__all__ = ["LANGUAGE", "export_pdf"]
