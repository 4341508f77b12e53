"""The report, in a real browser."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect
from support import by_source, needs_program, rows

from deslant.cli import main
from deslant.tasks.output.review import concerns_of
from deslant_core.formats import PageRow

GOOD = PageRow(
    "a", "a.png", 0, "", "ok", slant_deg=30, confidence=1, residual_slant_deg=0, strength=1, ink_outside=0, line_count=9
)


@needs_program("chromium")
@pytest.mark.parametrize("width", [1366, 768])
def test_filter_open_a_page_and_switch_an_overlay_by_keyboard(browser, collection, width):
    def fits():
        return browser.evaluate("document.documentElement.scrollWidth") <= width

    browser.set_viewport_size({"width": width, "height": 900})
    browser.goto((collection.out / "report" / "index.html").as_uri())
    cards = browser.locator("#pages li")
    expect(cards).to_have_count(6)
    expect(browser.locator("#review")).to_contain_text("Copy the file again")
    assert fits()
    browser.get_by_label("Sort by").select_option("slant")
    expect(cards.first).to_contain_text("p10.jpg")
    browser.locator("#filter").select_option("failed")
    expect(cards).to_have_text(["z/cut.jpg" + "failed" + "z/cut.jpg: the JPEG data is truncated"])
    browser.locator("#filter").select_option("")
    browser.get_by_label("Search").fill("手紙")
    for _ in range(5):
        browser.keyboard.press("Tab")
    browser.keyboard.press("Enter")
    expect(browser.locator("h1")).to_have_text(collection.odd_name)
    outline = browser.locator(".overlay.words path").first
    expect(outline).to_be_hidden()
    browser.get_by_label("Word outlines").press("Space")
    expect(outline).to_be_visible()
    own = by_source(collection.out)[collection.odd_name]["page_id"]
    points = np.vstack([word["polygon"] for word in rows(collection.out, "words") if word["page_id"] == own])
    box = outline.evaluate("path => (b => [b.x, b.y, b.x + b.width, b.y + b.height])(path.getBBox())")
    assert box == np.floor([*points.min(axis=0), *points.max(axis=0)]).tolist()
    expect(browser.locator(".lines li")).to_have_count(4)
    expect(browser.get_by_text("Accept this page")).to_have_attribute("href", f"../review.html#{own}")
    assert fits()


def test_summary_and_csv_carry_the_same_facts_and_no_formula(collection):
    summary = json.loads((collection.out / "report" / "summary.json").read_text())
    with (collection.out / "report" / "pages.csv").open(encoding="utf-8-sig", newline="") as file:
        pages = list(csv.DictReader(file))
    assert pages[0]["source"] == f"'{collection.odd_name}" and float(pages[2]["slant_deg"]) < 0
    assert all(
        summary[verdict] == sum(page["verdict"] == verdict for page in pages)
        for verdict in ("ready", "review", "blank", "failed")
    )
    assert summary["lines"] == 24 and not summary["ready_for_ocr"] and summary["slant_after_deg"] < 1.5


def test_the_report_is_rebuilt_from_stored_results_alone(collection, copy):
    for folder in ("report", "cache"):
        shutil.rmtree(copy / folder)
    assert main(["report", str(copy)]) == 0
    files = [path for path in (collection.out / "report").rglob("*") if path.is_file()]
    assert len(files) == 15 and all(
        (copy / path.relative_to(collection.out)).read_bytes() == path.read_bytes() for path in files
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, None),
        ({"strength": 0.5, "residual_slant_deg": 15}, None),
        ({"confidence": 0, "slant_source": "set"}, None),
        ({"slant_source": "set", "residual_slant_deg": -20}, "-20° is left"),
        ({"confidence": 0.1, "slant_source": "none"}, None),
        ({"slant_source": "none", "slant_deg": 0, "residual_slant_deg": 20}, "+20° is left"),
        ({"given_layout": "given/a.xml", "ink_outside": 0.3, "ragged_share": 0.5}, None),
        ({"warnings": ("the writing is very faint",), "warning_codes": ("faint",)}, "very faint"),
        ({"warnings": ("faint.xml was flipped",), "warning_codes": ("turned",)}, None),
        ({"warnings": ("2 lines are black",), "warning_codes": ("black_lines",)}, "2 lines are black"),
        ({"ink_outside": 0.3}, "30% of the ink"),
        ({"crowded_share": 0.4}, "run into each other"),
        ({"ragged_share": 0.5}, "short scraps"),
        ({"residual_slant_deg": -9}, "-9° is left"),
        ({"line_quality": 0.95, "ink_outside": 0.3, "ragged_share": 0.5}, None),
        ({"line_quality": 0.95, "ink_outside": 0.6}, "60% of the ink"),
        ({"line_quality": 0.6, "ink_outside": 0.3}, "About 40% of the lines may be wrong or missing. 30% of the ink"),
        ({"warnings": ("upright",), "warning_codes": ("upright_script",), "residual_slant_deg": 30}, None),
        ({"line_count": 0, "warnings": ("no lines were found",), "warning_codes": ("no_lines",)}, "No lines"),
    ],
)
def test_reasons_for_review(changes, reason):
    texts = [concern.text for concern in concerns_of(replace(GOOD, **changes)) if concern.weight >= 1]
    assert [reason in text for text in texts] == [True] * bool(reason)
