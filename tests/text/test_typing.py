"""Typing in the report, and importing the file that it saves."""

import json

import pytest
from support import needs_program, rows
from texts import PRINTED, command, give, printed_page, run, shown


def view(leaf):
    return next((leaf.out / "report" / "pages").glob("*.html")).as_uri()


def saved(browser, path):
    with browser.expect_download() as download:
        browser.keyboard.press("Control+s")
    download.value.save_as(path)
    return path


def typed_file(leaf, path, texts, time=1, **changes):
    (page,), lines = rows(leaf.out), rows(leaf.out, "lines")
    own = [
        {key: (page | line)[key] for key in ("page_id", "line_id", "sha256", "baseline")} | {"text": text, "time": time}
        for line, text in zip(lines, texts, strict=False)
    ]
    path.write_text(json.dumps({"deslant_typed": 1, "lines": [line | changes for line in own]}))
    return path


@needs_program("chromium")
def test_typing_outlasts_a_reload_a_second_tab_and_a_new_report_and_comes_back_as_a_persons(leaf, browser, tmp_path):
    give(leaf.out, ["right", "wrong", "unseen", "other"])
    browser.goto(view(leaf) + "#type")
    for key in ("Enter", "Control+a", *"=<b>", "Enter", "x", "Escape"):
        browser.keyboard.press(key)
    other = browser.context.new_page()
    other.goto(view(leaf))
    other.get_by_label("Text of line 4").fill("née")
    other.close()
    command("report", leaf.out)
    browser.reload()
    assert [own.input_value() for own in browser.locator(".lines input").all()] == ["right", "=<b>", "unseen", "née"]
    assert "Not saved yet: 3" in browser.inner_text("#saved")

    command("text", leaf.out, "--from", saved(browser, tmp_path / "typed.json"))
    assert "Saved: 3 lines on 1 page" in browser.inner_text("#saved")
    texts = [(row["text"], row["by_person"]) for row in rows(leaf.out, "text")]
    assert texts == [("right", True), ("=<b>", True), ("unseen", False), ("née", True)]
    give(leaf.out, ["better"], suffix=".gt.txt", name="later")
    browser.reload()
    assert browser.get_by_label("Text of line 1").input_value() == "better" and browser.is_disabled("#save")


def test_a_file_that_is_older_or_was_imported_before_undoes_nothing(leaf, tmp_path, capsys):
    old, new = typed_file(leaf, tmp_path / "a.json", ["old", "only"]), typed_file(leaf, tmp_path / "b.json", ["new"], 2)
    for path in (new, old):
        command("text", leaf.out, "--from", path)
    assert shown(leaf.out)[:2] == ["new", "only"]
    give(leaf.out, ["newest"], suffix=".gt.txt")
    command("text", leaf.out, "--from", new.rename(tmp_path / "c.json"))
    assert "Imported before: 1 line" in capsys.readouterr().out and shown(leaf.out)[0] == "newest"


def test_text_goes_by_the_place_of_its_line_and_is_kept_where_that_is_in_doubt(leaf, tmp_path):
    command("text", leaf.out, "--from", typed_file(leaf, tmp_path / "a.json", ["first"], line_id=leaf.ids[2]))
    assert shown(leaf.out) == ["first", None, None, None]
    late = typed_file(leaf, tmp_path / "b.json", ["", "second"], 2)
    page = printed_page(PRINTED).image
    page.rotate(0, translate=(9, 6), fillcolor=(245, 232, 200)).save(leaf.scans / "leaf.jpg")
    run(leaf.scans, leaf.out)
    command("text", leaf.out, "--from", late)
    assert "second" not in shown(leaf.out) and rows(leaf.out)[0]["needs_review"]
    assert ("second", None) in [(row["text"], row["line_id"]) for row in rows(leaf.out, "text")]


@pytest.mark.parametrize("content", ['{"deslant_typed": 2, "lines": []}', '{"deslant_typed": 1, "lines": [{"te'])
def test_a_damaged_file_is_named(leaf, file, capsys, content):
    command("text", leaf.out, "--from", file(content, name="typed.json"), status=1)
    assert "typed.json is no file that" in capsys.readouterr().err
