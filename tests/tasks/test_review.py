"""From the queue to the next run: review in a browser, save, run again, export."""

import csv
import json
import shutil

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect
from support import ROOT, by_source, deslant, needs_program, rows, write_scan, written

from deslant.cli import main
from deslant_core.formats import read_sheet
from deslant_core.line_model import model_hash

ODD = "=HYPERLINK(1) <b onclick=alert(1)>, 手紙.png"


def queue(out):
    listed = [page["source"] for page in json.loads((out / "report" / "summary.json").read_text())["review_queue"]]
    assert set(listed) == {row["source"] for row in rows(out) if row["needs_review"]}
    return listed


@needs_program("chromium")
def test_review_save_and_run_again(browser, env, file, tmp_path):
    scans, out = tmp_path / "scans", tmp_path / "out"
    for seed, name in enumerate([ODD, "lean.png", "cover.png", "turn.png", "later.png", "typed.png", "@old.png"]):
        write_scan(scans / name, seed=seed, lines=3)
        file("<PcGts><Page/></PcGts>", name=f"layout/{name.removesuffix('.png')}.xml")
    out.mkdir()
    (out / "overrides.csv").write_text(
        "page;skip;accept;note\n@old.png;x;;=1+1, said André\ntyped.png;;yes;\n", "cp1252"
    )

    def run(flags=("--encoding", "cp1252")):  # each layout file is empty, so all are queued
        deslant("run", scans, "--out", out, "--layout", tmp_path / "layout", "--workers", 1, *flags, env=env)

    run()
    order, before = queue(out), written(out, "pages/*.png")
    assert set(order) == {ODD, "lean.png", "cover.png", "turn.png", "later.png"}
    browser.goto((out / "report" / "index.html").as_uri())
    browser.get_by_text("Go through the queue").click()
    keys = {ODD: ["a"], "cover.png": ["s"], "turn.png": ["t", "t", "m", "j"], "later.png": ["t", "u", "ArrowRight"]}
    for name in order:
        expect(browser.locator("h1")).to_have_text(name)
        if name == "lean.png":
            slant = round(by_source(out)[name]["slant_deg"]) + 4
            for key in ("Shift+ArrowUp", "ArrowDown"):
                browser.keyboard.press(key)
            assert f"skewX({slant}deg)" in browser.locator("#close .leaf").get_attribute("style")
        for key in keys.get(name, ["ArrowRight"]):
            browser.keyboard.press(key)
    browser.reload()
    expect(browser.locator("#state")).to_contain_text("4 with a choice")
    browser.keyboard.press("ArrowLeft")
    expect(browser.locator("h1")).to_have_text(order[-2])
    browser.wait_for_function("[...document.images].every((image) => image.naturalWidth > 0)")
    with browser.expect_download() as download:
        browser.get_by_text("Save overrides.csv").click()
    download.value.save_as(out / "overrides.csv")

    with (out / "overrides.csv").open(encoding="utf-8-sig", newline="") as file:
        saved = list(csv.DictReader(file))
    assert [(row["page"], row["note"]) for row in saved[:2]] == [("'@old.png", "'=1+1, said André"), ("typed.png", "")]
    assert len(saved) == 6 and f"'{ODD}" in [row["file"] for row in saved]
    run()
    pages, after = by_source(out), written(out, "pages/*.png")
    assert {name for name in after if after[name] != before[name]} == {
        pages[n]["image"] for n in ("lean.png", "turn.png")
    }
    assert (pages["lean.png"]["slant_deg"], pages["turn.png"]["quarter_turns"]) == (slant, 2)
    assert [name for name, page in pages.items() if page["mirrored"]] == ["turn.png"]
    assert pages["cover.png"]["status"] == pages["@old.png"]["status"] == "skipped"
    assert set(queue(out)) == {"later.png", "turn.png", "lean.png"}

    for seed, name in enumerate((ODD, "typed.png"), 20):
        write_scan(scans / name, seed=seed, lines=3)
        (tmp_path / "layout" / name).with_suffix(".xml").write_text(f"<PcGts><Page/></PcGts><!-- {seed} -->")
    run()
    assert set(queue(out)) == {"later.png", "turn.png", "lean.png", ODD, "typed.png"}


def test_a_folder_of_format_1_is_carried_on_and_a_turn_of_0_wins(env, tmp_path):
    out = shutil.copytree(ROOT / "tests" / "format-1", tmp_path / "out")
    scans, (old,) = shutil.move(out / "scans", tmp_path / "scans"), rows(out)
    for name in ("found.png", "kept.png"):
        cv2.imwrite(str(scans / name), np.rot90(write_scan(scans / name).image, 2))
    (out / "overrides.csv").write_text("page,turn,accepted\nkept.png,0,by Ann\n")
    deslant("run", scans, "--out", out, "--workers", 1, "--direction", "rtl", env=env)
    pages = by_source(out)
    assert (pages["page.png"]["page_id"], pages["page.png"]["line_count"]) == (old["page_id"], old["line_count"])
    assert (pages["found.png"]["quarter_turns"], pages["kept.png"]["quarter_turns"]) == (2, 0)
    assert pages["found.png"]["quality"] > 0.85 and "kept.png" in queue(out) and "found.png" not in queue(out)
    assert json.loads((out / "run.json").read_text())["line_model_sha256"] == model_hash(None)

    line = next(line for line in rows(out, "lines") if line["page_id"] == pages["found.png"]["page_id"])
    assert main(["export", str(out), "--format", "alto", "--only-ready"]) == 0
    alto = {path.stem: path.read_text() for path in (out / "export" / "alto").glob("*.xml")}
    page = (out / pages["found.png"]["page_xml"]).read_text()
    assert pages["kept.png"]["page_id"] not in alto
    assert f'WC="{line["confidence"]:.3f}"' in alto[line["page_id"]] and 'BASEDIRECTION="rtl"' in alto[line["page_id"]]
    assert f'conf="{line["confidence"]:.3f}"' in page and 'readingDirection="right-to-left"' in page


def test_an_export_leaves_out_unsure_lines_and_says_how_many(copy, capsys):
    lines = sorted(rows(copy, "lines"), key=lambda line: line["confidence"])
    least = (lines[4]["confidence"] + lines[5]["confidence"]) / 2
    assert main(["export", str(copy), "--format", "lines", "--min-line-confidence", str(least)]) == 0
    assert capsys.readouterr().out.rstrip().endswith(": 5")
    assert {path.stem for path in (copy / "export" / "lines").glob("*.png")} == {line["line_id"] for line in lines[5:]}


@pytest.mark.parametrize(("cell", "meaning"), [("X", "yes"), ("no", ""), ("scan-0123456789AB", "scan-0123456789ab")])
def test_accept_is_read_as_people_type_it(file, cell, meaning):
    assert read_sheet(file(f"Page,Accept\na.png,{cell}\n")).overrides["a.png"].accept == meaning


@needs_program("chromium")
def test_tabs_share_choices_undo_is_for_the_page_just_judged_and_saving_shows(browser, copy):
    first, second = (row for row in rows(copy) if row["source"] in ("p2.png", "p10.jpg"))
    (copy / "overrides.csv").write_text(f"skip;page;slant\n;{first['page_id']};12\n")
    assert main(["report", str(copy)]) == 0
    browser.goto((copy / "report" / "pages" / f"{first['page_id']}.html").as_uri())
    browser.get_by_text("Accept this page, leave it out").click()
    other = browser.context.new_page()
    other.goto(f"{(copy / 'report' / 'review.html').as_uri()}#{second['page_id']}")
    other.get_by_role("button", name="Leave out").click()
    expect(browser.locator("#saved")).to_contain_text("Not saved yet: the choices for 1 page.")
    browser.keyboard.press("s")
    browser.keyboard.press("u")
    expect(browser.locator("h1")).to_have_text(first["source"])
    expect(browser.locator("#state")).to_contain_text("undecided. 1 with a choice")
    browser.keyboard.press("a")
    with browser.expect_download() as download:
        browser.get_by_text("Save overrides.csv").click()
    expect(other.locator("#saved")).to_contain_text("All choices are saved")
    saved = read_sheet(download.value.path()).overrides
    assert saved[second["page_id"]].skip and len(saved) == 2
    assert saved[first["page_id"]].slant_deg == 12 and saved[first["page_id"]].accept.startswith("scan-")


@needs_program("chromium")
def test_back_finds_the_list_as_it_was_left(browser, copy):
    browser.set_viewport_size({"width": 700, "height": 400})
    browser.goto((copy / "report" / "index.html").as_uri())
    browser.locator("#search").fill("p10")
    link = browser.locator("#pages a").last
    link.scroll_into_view_if_needed()
    top = browser.evaluate("scrollY")
    link.click()
    browser.go_back()
    expect(browser.locator("#pages li")).to_have_count(2)
    assert top > 400 and browser.evaluate("scrollY") == pytest.approx(top, abs=60)
    assert browser.evaluate("fold('Œuvre Straße')") == "oeuvre strasse"
