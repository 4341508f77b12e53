"""The page that searches a collection's text."""

import json
import os
from itertools import groupby
from pathlib import Path

from deslant_core.formats import replacing, writing
from deslant_core.formats.transcriptions import text_table, text_table_path, whole_words
from deslant_core.text import SPELLINGS, TOLERANT_FROM

from .rendering import copy_static, render
from .summary import Summary

_FILES = ("search.html", "search.js", "text.js")


def write_search(out: Path, summary: Summary, *, rebuild: bool) -> None:
    """The text is a script, since a page that is opened from a disk may fetch nothing."""
    folder, counts = out / "report", summary.text
    if not (counts.lines or counts.lost):
        with writing(folder):
            for name in _FILES:
                (folder / name).unlink(missing_ok=True)
        return
    data = folder / "text.js"
    if rebuild or not data.exists() or os.stat(data).st_mtime_ns <= os.stat(text_table_path(out)).st_mtime_ns:
        _write_data(data, out, summary)
    copy_static(folder, "search.js")
    rules = {"spellings": SPELLINGS, "tolerantFrom": TOLERANT_FROM}
    render("search.html", folder / "search.html", name=summary.run.name, text=counts, rules=rules)


def _write_data(path: Path, out: Path, summary: Summary) -> None:
    """For each page: its id, its title, whether it has a view, and each line's id, text and broken word."""
    pages = {page.page_id: page for page in summary.pages}
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.write("const PAGES = [\n")
        for page_id, rows in groupby(text_table(out), lambda row: row.page_id):
            page, own = pages.get(page_id), list(rows)
            wholes = whole_words([row.text for row in own], [page_id] * len(own))
            lines = [
                (row.line_id and row.line_id.removeprefix(page_id), row.text, wholes.get(at, ""))
                for at, row in enumerate(own)
            ]
            has_view = page is not None and page.verdict not in ("failed", "skipped")
            file.write(json.dumps([page_id, page.title if page else page_id, has_view, lines]) + ",\n")
        file.write("];\n")
