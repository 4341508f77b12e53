"""The page on which a reviewer goes through the queue, and saves their choices as overrides."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from deslant_core.errors import SettingsError
from deslant_core.formats import Override, PageRow, Sheet, page_name, page_rows, read_sheet

from .rendering import copy_static, render
from .summary import PageFacts, Summary


def write_review(out: Path, summary: Summary) -> None:
    """Write `report/review.html`. It holds the rows of the overrides file, so that saving keeps them."""
    path, trouble = Path(summary.run.overrides or out / "overrides.csv"), None
    known = {name for page in summary.pages for name in (page.page_id, page_name(page.source))}
    try:
        sheet = read_sheet(path, known) if summary.run.overrides or path.exists() else Sheet()
    except SettingsError as error:
        sheet, trouble = Sheet(), str(error)
    queue = {page.page_id: page for page in summary.queue()}
    entries = {row.page_id: _entry(row, queue[row.page_id], sheet) for row in page_rows(out, queue)}
    data = {"header": sheet.header, "rows": sheet.rows, "queue": [entries[page_id] for page_id in queue]}
    copy_static(out / "report", "review.js", "sheet.js")
    render("review.html", out / "report" / "review.html", run=summary.run, data=data, trouble=trouble)


def _entry(row: PageRow, facts: PageFacts, sheet: Sheet) -> dict[str, Any]:
    given = sheet.overrides.get(row.page_id) or sheet.overrides.get(page_name(row.source)) or Override()
    return {
        "id": row.page_id,
        "title": facts.title,
        "reasons": facts.reasons,
        "scan": f"scan-{(row.sha256 or '')[:12]}",
        "size": [row.width, row.height],
        "slant": row.slant_deg or 0,
        "skew": row.skew_deg or 0,
        "turn": row.quarter_turns,
        "mirror": row.mirrored,
        "body": row.main_body_px,
        "given": asdict(given),
    }
