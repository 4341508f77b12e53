"""The report of a collection, built from stored results alone."""

import json
import posixpath
from collections import Counter
from itertools import chain

from deslant_core.formats import write_bytes

from ..catalogue import Catalogue
from ..tables import update_text
from . import plots
from .page_views import write_page_views
from .remedies import title_of
from .rendering import copy_static, render
from .review_page import write_review
from .search_page import write_search
from .summary import PageFacts, Summary, summarise
from .text_advice import outlook, worth_typing

#: Rows of the review queue and of the failures on the front page; the page list has them all.
_MOST_ROWS = 100


def write_report(catalogue: Catalogue, *, rebuild: bool = False) -> Summary:
    """Write `report/` in a collection's output folder."""
    update_text(catalogue)
    out = catalogue.workspace.out
    summary, folder = summarise(out), out / "report"
    write_search(out, summary, rebuild=rebuild)
    write_page_views(out, summary, rebuild=rebuild)
    write_review(catalogue, summary)
    copy_static(folder, "report.css", "common.js", "report.js", "typing.js")
    write_bytes(folder / "summary.json", json.dumps(summary.as_json(), indent=2).encode())
    write_bytes(folder / "pages.csv", summary.as_csv())
    slants = [page.slant_deg for page in summary.pages]
    folders = ["" if page.url else posixpath.dirname(page.source) or summary.run.name for page in summary.pages]
    charts = (
        plots.histogram("Distribution of slant", "slant (°)", [slant for slant in slants if slant is not None]),
        plots.in_page_order("Slant by folder and page", "slant (°)", slants, folders),
        plots.in_page_order(
            "Main-body height by folder and page", "pixels", [page.main_body_px for page in summary.pages], folders
        ),
    )
    codes = [sorted({*page.reason_codes, *page.warning_codes}) for page in summary.pages]
    listed = [
        [p.page_id, p.title, p.verdict, p.accepted, p.slant_deg, p.confidence, p.lines, p.concern, _remark(p), own]
        for p, own in zip(summary.pages, codes, strict=True)
    ]
    render(
        "index.html",
        folder / "index.html",
        run=summary.run,
        totals=summary.totals(),
        queue=summary.queue()[:_MOST_ROWS],
        failures=summary.failures()[:_MOST_ROWS],
        charts=[chart for chart in charts if chart],
        listed=listed,
        text=summary.text,
        outlook=None if summary.text.searchable is None else outlook(summary.text.searchable),
        worth_typing=worth_typing(summary),
        unreadable=summary.unreadable(),
        codes=sorted((title_of(code), code, count) for code, count in Counter(chain(*codes)).items()),
    )
    return summary


def _remark(page: PageFacts) -> str:
    return page.error or " ".join(page.reasons or page.warnings)
