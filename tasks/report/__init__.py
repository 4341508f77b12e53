"""The HTML reports of collections and archives, and the summary that the terminal shares with them."""

from .archive import write_archive_report
from .collection import write_report
from .summary import Summary, summarise

__all__ = ["Summary", "summarise", "write_archive_report", "write_report"]
