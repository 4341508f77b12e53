"""The index over an archive's collections."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from deslant_core.errors import DeslantError
from deslant_core.formats import spreadsheet, write_bytes

from ..output import ArchiveInfo, readable
from .rendering import copy_static, render
from .summary import COLUMNS, VERDICTS, summarise


def write_archive_report(out: Path) -> None:
    """Write `index.html`, `summary.json` and `pages.csv` at the top of an archive's output."""
    info = ArchiveInfo.load(out)
    rows: list[dict[str, Any]] = []

    def pages() -> Iterator[list[Any]]:
        for name, error in info.collections.items():
            rows.append({"folder": name, "name": readable(name), "title": None, "error": error, "totals": None})
            try:
                summary = summarise(out / name)  # of an earlier sweep, if this one could not run it
            except DeslantError as missing:
                rows[-1]["error"] = error or readable(str(missing))
                continue
            rows[-1]["totals"] = summary.totals()
            rows[-1]["title"] = summary.run.name
            yield from ([readable(name), *page.values()] for page in summary.pages)

    write_bytes(out / "pages.csv", spreadsheet(["collection", *COLUMNS], pages()))
    totals = {
        key: sum(row["totals"][key] for row in rows if row["totals"])
        for key in ("pages", *VERDICTS, "turned", "lines", "words")
    }
    facts = {**totals, "run": info.model_dump(exclude={"collections"}), "collections": rows}
    write_bytes(out / "summary.json", json.dumps(facts, indent=2).encode())
    copy_static(out, "report.css")
    render("archive.html", out / "index.html", run=info, rows=rows, totals=totals)
