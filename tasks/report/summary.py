"""The facts about a collection, which the report, `summary.json`, `pages.csv` and the terminal share."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass, fields
from operator import attrgetter
from pathlib import Path
from typing import Any

from deslant_core.formats import PageRow, page_rows, spreadsheet
from deslant_core.formats.transcriptions import PageCounts, TextCounts, text_counts
from deslant_core.phrases import counted

from ..output import RunInfo, concerns_of, is_accepted, needs_review, notices_of, reason_codes, reasons_among
from .remedies import remedy

VERDICTS = ("ready", "review", "blank", "failed", "skipped")
_SLANT_SOURCES = {"fragments": "measured", "lines": "lines", "set": "set by hand", "none": "not corrected"}


@dataclass(slots=True)
class PageFacts:
    """A page in brief. `concern` ranks the pages; `advice` is for a failed one."""

    number: int
    page_id: str
    source: str
    frame: int
    verdict: str
    slant_deg: float | None
    residual_slant_deg: float | None
    confidence: float | None
    main_body_px: float | None
    skew_deg: float | None
    ink_outside: float | None
    lines: int
    words: int
    concern: float
    reasons: list[str]
    error: str | None
    advice: str | None
    quality: float | None
    accepted: bool
    reason_codes: list[str]
    warnings: list[str]
    warning_codes: list[str]
    quarter_turns: int
    mirrored: bool
    label: str | None
    url: str | None
    searchable: float | None
    unreadable: str | None
    slant_from: str | None

    @property
    def title(self) -> str:
        """How the page is named to people."""
        name = self.source + (f", frame {self.frame}" if self.frame else "")
        if self.label and self.verdict == "skipped" and not self.url:  # it has no image, and so no file
            return self.label
        return f"{self.label} ({name})" if self.label else name

    def values(self) -> tuple[Any, ...]:
        """In the order of `COLUMNS`."""
        return _VALUES(self)


COLUMNS = [field.name for field in fields(PageFacts)]
_VALUES = attrgetter(*COLUMNS)


@dataclass(frozen=True)
class Summary:
    """A run and its pages, in page order."""

    run: RunInfo
    pages: list[PageFacts]
    text: TextCounts

    def counts(self) -> dict[str, int]:
        """Pages for each verdict."""
        found = Counter(page.verdict for page in self.pages)
        return {verdict: found[verdict] for verdict in VERDICTS}

    def codes(self) -> dict[str, dict[str, int]]:
        """For each code, how many pages have that warning, and how many are queued for that reason."""
        warnings = Counter(code for page in self.pages for code in set(page.warning_codes))
        reasons = Counter(code for page in self.pages if page.verdict == "review" for code in page.reason_codes)
        return {"warnings": dict(sorted(warnings.items())), "reasons": dict(sorted(reasons.items()))}

    def failures(self) -> list[PageFacts]:
        """In page order."""
        return [page for page in self.pages if page.verdict == "failed"]

    def unreadable(self) -> list[PageFacts]:
        """In page order."""
        return [page for page in self.pages if page.unreadable]

    def queue(self) -> list[PageFacts]:
        """The pages to review, worst first."""
        return sorted((page for page in self.pages if page.verdict == "review"), key=lambda page: -page.concern)

    def sentence(self) -> str:
        """The counts in a line."""
        words = {"review": "to review"}
        parts = [f"{count} {words.get(verdict, verdict)}" for verdict, count in self.counts().items() if count]
        return counted(len(self.pages), "page") + (": " + ", ".join(parts) if parts else "")

    def totals(self) -> dict[str, Any]:
        """The top of the report. Slants are medians of their size, whichever way they lean."""

        def typical(name: str) -> float | None:
            values = [abs(value) for page in self.pages if (value := getattr(page, name)) is not None]
            return round(statistics.median(values), 2) if values else None

        counts, is_behind = self.counts(), self.run.waiting or self.run.unfetched
        return {
            "ready_for_ocr": counts["ready"] > 0 and not (counts["review"] or counts["failed"] or is_behind),
            "pages": len(self.pages),
            **counts,
            "turned": sum(bool(page.quarter_turns or page.mirrored) for page in self.pages),
            "lines": sum(page.lines for page in self.pages),
            "words": sum(page.words for page in self.pages),
            "slant_before_deg": typical("slant_deg"),
            "slant_after_deg": typical("residual_slant_deg"),
            "searchable": self.text.searchable,
        }

    def as_json(self) -> dict[str, Any]:
        """The contents of `summary.json`."""
        return {
            **self.totals(),
            **self.codes(),
            "run": self.run.model_dump(),
            "review_queue": [
                {"page_id": p.page_id, "source": p.source, "reasons": p.reasons, "codes": p.reason_codes}
                for p in self.queue()
            ],
            "failures": [
                {"page_id": p.page_id, "source": p.source, "error": p.error, "advice": p.advice}
                for p in self.failures()
            ],
            "unreadable": [{"page_id": p.page_id, "source": p.source, "why": p.unreadable} for p in self.unreadable()],
        }

    def as_csv(self) -> bytes:
        """The contents of `pages.csv`."""
        return spreadsheet(COLUMNS, (page.values() for page in self.pages))


def summarise(out: Path) -> Summary:
    """Read a collection's stored results."""
    run, text = RunInfo.load(out), text_counts(out)
    return Summary(
        run, [_facts(at, row, text.pages.get(row.page_id)) for at, row in enumerate(page_rows(out), 1)], text
    )


def _facts(number: int, row: PageRow, text: PageCounts | None) -> PageFacts:
    """Small concerns add up in the ranking, but give no reason."""
    concerns, notices = concerns_of(row), notices_of(row)
    measures = ("slant_deg", "residual_slant_deg", "confidence", "main_body_px", "skew_deg", "ink_outside")
    return PageFacts(
        number=number,
        page_id=row.page_id,
        source=row.source,
        frame=row.frame,
        verdict="review" if needs_review(row, concerns) else "ready" if row.status == "ok" else row.status,
        **{name: None if (value := getattr(row, name)) is None else round(value, 2) + 0.0 for name in measures},
        lines=row.line_count,
        words=row.word_count,
        concern=round(math.hypot(*(concern.weight for concern in concerns)), 3),
        reasons=[reason.text for reason in reasons_among(concerns)],
        error=row.error,
        advice=row.error and remedy(row.error, row.source),
        quality=row.quality,
        accepted=is_accepted(row),
        reason_codes=reason_codes(concerns),
        warnings=[notice.sentence for notice in notices],
        warning_codes=[notice.code for notice in notices],
        quarter_turns=row.quarter_turns,
        mirrored=row.mirrored,
        label=row.label,
        url=row.url,
        slant_from=_SLANT_SOURCES.get(str(row.slant_source)) if row.slant_deg is not None else None,
        searchable=round(text.found / text.words, 2) if text and text.words else None,
        unreadable=(text.unreadable or None) if text else None,
    )
