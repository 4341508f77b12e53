"""CSV for people to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from typing import Any


def spreadsheet(header: list[str], rows: Iterable[Iterable[Any]], *, quote_text: bool = False) -> bytes:
    """With a byte-order mark, for Excel. Text that would be taken for a formula gets an apostrophe."""

    def cell(value: Any) -> Any:
        value = " ".join(value) if isinstance(value, list) else value
        return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value

    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quote_text else csv.QUOTE_MINIMAL)
    writer.writerow(header)
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")
