"""The HTML reports of collections and archives, and the summary that the terminal shares with them."""

from .archive import write_archive_report
from .collection import write_report
from .summary import Summary, summarise
from .text_advice import outlook

__all__ = ["Summary", "outlook", "summarise", "write_archive_report", "write_report"]
