"""The page on which a reviewer goes through the queue, and saves their choices as overrides."""

from dataclasses import asdict
from typing import Any

from deslant_core.errors import SettingsError
from deslant_core.formats import Override, PageRow, page_rows

from ..catalogue import Catalogue, Decisions, KnownPage
from ..jobs import ScanFile
from .rendering import copy_static, render
from .summary import PageFacts, Summary


def write_review(catalogue: Catalogue, summary: Summary) -> None:
    """Write `report/review.html`. It holds the rows of the overrides file, so that saving keeps them."""
    out, trouble = catalogue.workspace.out, None
    path = out / catalogue.facts.get("overrides", "overrides.csv")
    files = [ScanFile(source.encode(), ()) for source in {page.source for page in summary.pages}]
    try:
        is_used = "overrides" in catalogue.facts or path.exists()
        decisions = Decisions(catalogue, path if is_used else None, files, summary.run.settings.get("encoding"))
    except SettingsError as error:
        decisions, trouble = Decisions(catalogue, None, files), str(error)
    pages = [
        _entry(row, facts, catalogue.pages.get(row.page_id), decisions.of(row.page_id))
        for row, facts in zip(page_rows(out), summary.pages, strict=True)
    ]
    queue = [page.number - 1 for page in summary.queue()]
    data = {"header": decisions.sheet.header, "rows": decisions.sheet.rows, "pages": pages, "queue": queue}
    copy_static(out / "report", "review.js", "sheet.js")
    render("review.html", out / "report" / "review.html", run=summary.run, data=data, trouble=trouble)


def _entry(row: PageRow, facts: PageFacts, known: KnownPage | None, given: Override | None) -> dict[str, Any]:
    """A scan is named by the first file that held its pixels, so that a choice outlasts a change to its book."""
    sha256 = known.copies[0][0] if known and known.copies else row.sha256 or ""
    return {
        "id": row.page_id,
        "title": facts.title,
        "verdict": "accepted" if facts.accepted and facts.verdict == "ready" else facts.verdict,
        "reasons": [facts.error] if facts.error else facts.reasons,
        "scan": f"scan-{sha256[:12]}" + f"-{row.lost_texts}" * bool(row.lost_texts),
        "size": [row.width, row.height] if row.image else None,
        "slant": round(row.slant_deg or 0),
        "skew": round(row.skew_deg or 0, 1),
        "turn": row.quarter_turns,
        "mirror": row.mirrored,
        "body": row.main_body_px and round(row.main_body_px, 1),
        "given": asdict(given or Override(skip=row.status == "skipped")),
    }
