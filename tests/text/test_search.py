"""The tolerant search, as a command and in the report."""

import json

from support import needs_program
from texts import command, give

TEXTS = ["the Goverment of 1750", "le Gouver-", "nement et l'Œuvre", "Go\u017fpel of the GOUERNMENT"]
#: What is typed, and the numbers of the lines that are found, the best first.
SEARCHES = {"government": [3, 0, 1], "gouvernement": [1, 3], "oeuvre": [2], "gospel the": [3], "1751": [], "tha": []}


def found(out, capsys, *words):
    capsys.readouterr()
    command("search", out, *words, "--json")
    return [TEXTS.index(hit["text"]) for hit in json.loads(capsys.readouterr().out)]


def test_the_command_ranks_its_hits_and_leads_to_their_images(leaf, capsys):
    give(leaf.out, TEXTS)
    assert {query: found(leaf.out, capsys, *query.split()) for query in SEARCHES} == SEARCHES
    assert found(leaf.out, capsys, "government", "--exact") == found(leaf.out, capsys, "government", "--most", 1) == [3]
    command("search", leaf.out, "gospel")
    assert f".html#{leaf.ids[3]}" in capsys.readouterr().out
    command("search", leaf.out, "?", status=2)


def test_a_word_is_whole_also_where_a_batch_of_lines_ends(leaf, capsys, monkeypatch):
    monkeypatch.setattr("deslant_core.formats.transcriptions.search._BATCH", 2)
    give(leaf.out, TEXTS)
    assert found(leaf.out, capsys, "government") == SEARCHES["government"]


@needs_program("chromium")
def test_the_report_finds_the_same(leaf, browser):
    give(leaf.out, TEXTS)
    browser.goto((leaf.out / "report" / "search.html").as_uri())
    for query, numbers in SEARCHES.items():
        browser.fill("#query", query)
        assert browser.locator("#hits .text").all_inner_texts() == [TEXTS[number] for number in numbers]
