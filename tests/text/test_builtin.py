"""The built-in recogniser: reading, decoding, what is said of its text, and teaching it a hand."""

import json
import shutil
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import ImageOps
from support import SHARED, needs_shared, rows
from texts import PRINTED, alto_words, command, export, give, on_the_word, printed_page, read_here, run, shown

from deslant_core.errors import SettingsError
from deslant_core.recognisers import Builtin, Read, why_junk
from deslant_core.recognisers.builtin import LanguageModel, load_model
from deslant_core.recognisers.builtin.decoding import decode
from deslant_core.recognisers.interface import Word
from deslant_core.text import accuracy

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="the `training` extra is not installed")


def summary(out):
    return json.loads((out / "report" / "summary.json").read_text())


def test_it_reads_print_places_the_words_and_is_scored(leaf, capsys):
    read_here(leaf, "builtin")
    assert accuracy(zip(PRINTED, shown(leaf.out), strict=True)).cer < 0.05
    words = list(alto_words(export(leaf.out, "fulltext") / "leaf.xml"))
    boxes = printed_page().boxes
    right = [(word, box) for word, box in words if word in dict(boxes)]
    assert len(right) >= len(boxes) - 4
    assert all(any(text == word and on_the_word(true, box) for text, true in boxes) for word, box in right)
    assert summary(leaf.out)["searchable"] > 0.7 and not summary(leaf.out)["unreadable"]

    command("score", leaf.out, status=1)
    give(leaf.out, ["harbour ship", "no text of a person"])
    give(leaf.out, ["harbour ships"], suffix=".gt.txt", name="true")
    capsys.readouterr()
    command("score", leaf.out, "--json")
    builtin, imported = json.loads(capsys.readouterr().out)
    assert (builtin["origin"], builtin["lines"], builtin["learnt"]) == ("builtin", 1, False)
    assert (imported["cer"], imported["wer"], imported["found"]) == (1 / 13, 0.5, 0.5)


def test_lines_that_were_made_otherwise_are_refused(leaf):
    run(leaf.scans, leaf.out, line_style="fitted")
    with pytest.raises(SettingsError, match="line_style = uniform, and would misread those with fitted"):
        read_here(leaf, "builtin")


@needs_shared
@pytest.mark.parametrize("name", ["builtin", *["ppocr"] * bool(find_spec("rapidocr"))])
def test_a_page_in_another_script_gets_no_text_and_says_why(tmp_path, capsys, name):
    pages = SimpleNamespace(scans=tmp_path / "scans", out=tmp_path / "out")
    pages.scans.mkdir()
    shutil.copy(min((SHARED / "arabic" / "scans").iterdir()), pages.scans)
    assert run(pages.scans, pages.out)
    read_here(pages, name)
    assert not any(shown(pages.out)) and summary(pages.out)["searchable"] == 0
    command("status", pages.out)
    assert "in a script that the recogniser cannot read" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "confidence", "familiarity", "is_junk"),
    [
        ("lettre", 0.25, 8, False),
        ("lettre", 0.1, 8, True),
        ("lettre", 0.25, 1, True),
        ("lettre", 0.8, -3, False),
        ("12", 0.9, 8, False),
        ("l", 0.8, 1, True),
        ("שלום", 0.1, 1, False),
    ],
)
def test_junk_is_told_by_confidence_and_script(text, confidence, familiarity, is_junk):
    line = SimpleNamespace(image=np.zeros((64, 128)), familiarity=familiarity)
    assert bool(why_junk([line], [Read([Word(text, confidence, 0, 1)])], Builtin(""))) == is_junk


def test_the_language_model_settles_doubt_but_overrules_nothing_that_is_plain_to_see():
    language = LanguageModel.unpacked(LanguageModel.of([1, 2, 3, 4] * 50 + [5]).packed())

    def read(chance, capitals=frozenset()):
        """2, then 3 or else 5, then 4 twice."""
        chances = np.eye(6)[[2, 0, 0, 4, 4, 0, 4]]
        chances[1, [0, 3, 5]] = 0, chance, 1 - chance
        return [letter.symbol for letter in decode(chances, language, 1, capitals)]

    assert read(0.4) == [2, 3, 4, 4] and read(0.001) == [2, 5, 4, 4]
    assert read(0.15) == [2, 3, 4, 4] and read(0.15, capitals={2}) == [2, 5, 4, 4]  # a name keeps its rare spelling


@pytest.fixture(scope="module")
def hand(tmp_path_factory):
    """Three pages whose "e" the transcriber writes as a letter that the model lacks. The last has no person's text."""
    folder, words = tmp_path_factory.mktemp("hand"), " ".join(PRINTED).split()
    pages, random = SimpleNamespace(scans=folder / "scans", out=folder / "out"), np.random.default_rng(0)
    pages.scans.mkdir()
    texts = [" ".join(random.choice(words, 6)) for _ in range(24)]
    for number in range(3):
        ImageOps.grayscale(printed_page(texts[8 * number :][:8]).image).save(pages.scans / f"{number}.png")
    assert len(run(pages.scans, pages.out)) == 24
    pages.texts = [text.replace("e", "ə") for text in texts]
    give(pages.out, pages.texts[:16], suffix=".gt.txt")
    return pages


@needs_torch
def test_adapting_learns_a_new_letter_and_its_own_pages_are_scored_apart(hand, tmp_path, capsys):
    pages = SimpleNamespace(scans=hand.scans, out=shutil.copytree(hand.out, tmp_path / "out"))
    command("adapt", pages.out, "--to", model := tmp_path / "hand.onnx", "--steps", 60, "--threads", 1)
    assert "New characters: ə" in capsys.readouterr().out
    assert load_model(model).facts.line_settings["strength"] == 1
    read_here(pages, f"builtin:{model}")
    assert accuracy(zip(hand.texts[16:], shown(pages.out)[16:], strict=True)).cer < 0.04
    give(pages.out, hand.texts, suffix=".gt.txt")
    capsys.readouterr()
    command("score", pages.out)
    said = capsys.readouterr().out
    assert "builtin:hand.onnx, on 8 lines:" in said and "on 16 lines of pages that it has learnt from" in said


@needs_torch
def test_adapting_writes_over_nothing_else_and_no_model_that_is_no_better(hand, leaf, tmp_path, capsys):
    (other := tmp_path / "mine.onnx").write_text("mine")
    command("adapt", hand.out, "--to", other, status=2)
    assert "choose another name" in capsys.readouterr().err and other.read_text() == "mine"
    give(leaf.out, PRINTED, suffix=".gt.txt")
    command("adapt", leaf.out, "--to", model := tmp_path / "hand.onnx", status=1)
    assert "12 lines and 300 characters" in capsys.readouterr().err
    out = shutil.copytree(hand.out, tmp_path / "known" / "out")
    command("text", out, "--forget", "read")
    read_here(SimpleNamespace(scans=hand.scans, out=out), "builtin")
    give(out, shown(out), suffix=".gt.txt")  # it makes no error that it could lose
    command("adapt", out, "--to", model, "--steps", 2, "--threads", 1, status=1)
    assert "reads no better" in capsys.readouterr().err and not model.exists()


@needs_torch
def test_a_training_of_the_recogniser_resumes_with_the_same_weights(hand, tmp_path):
    import torch

    from deslant.training import Recipe, Source, train_recogniser
    from deslant.training.recogniser.onnx_file import network_of

    sources, texts = [], iter(hand.texts)
    for page in rows(hand.out):
        own = [line for line in rows(hand.out, "lines") if line["page_id"] == page["page_id"]]
        lines = [{"baseline": line["baseline"], "text": next(texts)} for line in own]
        (truth := tmp_path / f"{page['page_id']}.json").write_text(json.dumps({"lines": lines}))
        sources.append(Source(page["source"], hand.scans / page["source"], truth))

    def train(name, stop=None):
        def advance(step, *_):
            if step == stop:
                raise KeyboardInterrupt

        train_recogniser(sources, tmp_path / name, Recipe(steps=2), print, advance)
        return load_model(tmp_path / name)

    with pytest.raises(KeyboardInterrupt):
        train("parts.onnx", stop=2)
    model = train("whole.onnx")
    assert train("parts.onnx").content == model.content != load_model(None).content

    line = np.random.default_rng(0).integers(256, size=(40, 64), dtype=np.uint8)
    ink = torch.tensor(np.pad(~line, ((0, 0), (8, 8)))[None, None]) / 128
    assert np.allclose(network_of(model).eval()(ink)[0].softmax(1).detach(), model.chances(line), atol=1e-3)
