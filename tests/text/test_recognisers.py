"""`--recogniser`: the real ppocr and Tesseract, and a stand-in that writes what kraken does and fails on demand."""

import json
import os
import shutil
import signal
import sys
from importlib.util import find_spec

import psutil
import pytest
from support import all_gone, api, deslant, fingerprint, last_run, needs_program, rows, start, wait_for, written
from texts import PRINTED, alto_words, command, export, give, on_the_word, printed_page, read_here, shown

needs_ppocr = pytest.mark.skipif(not find_spec("rapidocr"), reason="rapidocr is not installed")
KRAKEN = """#!{python}
import glob, os, pathlib, sys, time
model = pathlib.Path(sys.argv[-1])
images, order = glob.glob("*.png"), model.with_name("order")
with open(model.with_name("starts"), "a") as log:
    print(len(images), os.getpid(), file=log)
order = order.read_text() if order.exists() and len(images) > 1 else ""
if model.read_text() == "junk" or (order == "fail on 2 lines" and len(images) != 4):
    sys.exit("Error: out of luck")
time.sleep(600 if order == "hang" else 0)
for image in images:
    word = '<span class="ocrx_word" title="bbox {{}} 0 {{}} 64; x_confs 0.5 1.0">{{}}</span>'
    text = word.format(9, 90, "a&amp;") + word.format(90, 99, " ") + word.format(99, 300, "\u00e9" + model.read_text())
    pathlib.Path(image).with_suffix(".html").write_text(f"<html><body>{{text}}</body></html>", encoding="utf-8")
"""


@pytest.fixture
def kraken(tmp_path, monkeypatch):
    """Its folder, with a model whose name a shell would run."""
    (folder := tmp_path / "kraken").mkdir()
    (folder / "kraken").write_text(KRAKEN.format(python=sys.executable), encoding="utf-8")
    (folder / "kraken").chmod(0o755)
    (folder / "a; touch b").write_text("1")
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return folder


def starts(kraken):
    """The number of lines of each, but for checks of the model."""
    counts = [int(line.split()[0]) for line in (kraken / "starts").read_text().splitlines()]
    return [count for count in counts if count > 1]


def assert_read_and_placed(out):
    words = list(alto_words(export(out, "fulltext") / "leaf.xml"))
    assert shown(out) == list(PRINTED) and all(row["confidence"] > 0.8 for row in rows(out, "text"))
    assert all(on_the_word(true, box) for (_, true), (_, box) in zip(printed_page().boxes, words, strict=True))


@needs_ppocr
def test_a_run_ends_in_text_which_is_cached(leaf, env):
    flags = ("--recogniser", "ppocr", "--workers", 1)
    assert "Lines with text: 4" in deslant("run", leaf.scans, "--out", leaf.out, *flags, env=env)
    assert_read_and_placed(leaf.out)
    url = env["PREFECT_API_URL"]
    own = {"flow_runs": {"id": {"any_": [last_run(url, "scans")["id"]]}}}
    wait_for(lambda: "recognise: leaf.jpg" in [run["name"] for run in api(url, "/task_runs/filter", own)])
    before = written(leaf.out, "text/**/*")
    give(leaf.out, ["imported"])
    shutil.rmtree(leaf.scans)
    assert "0 pages read" in deslant("text", leaf.out, *flags, env=env)
    assert before.items() <= written(leaf.out, "text/**/*").items() and shown(leaf.out)[0] == "imported"
    for origin in ("ppocr", "read"):
        command("text", leaf.out, "--forget", origin)
    assert "scans are not there: 1" in deslant("text", leaf.out, *flags, env=env)
    assert_read_and_placed(leaf.out)


@needs_program("tesseract")
def test_tesseract_reads_an_archive(leaf, env, tmp_path):
    shutil.copytree(leaf.scans, tmp_path / "root" / "box")
    (config := tmp_path / "deslant.toml").write_text('recogniser = "tesseract:eng"\nworkers = 1')
    deslant("archive", tmp_path / "root", "--out", tmp_path / "all", "--config", config, env=env)
    assert_read_and_placed(tmp_path / "all" / "box")
    assert {row["origin"] for row in rows(tmp_path / "all" / "box", "text")} == {"tesseract:eng"}


def test_a_program_starts_once_and_a_page_fails_alone(leaf, env, kraken):
    printed_page(PRINTED[:2]).image.save(leaf.scans / "short.png")
    env, model = env | {"PATH": os.environ["PATH"]}, kraken / "a; touch b"
    flags = ("--recogniser", f"kraken:{model}", "--workers", 1)
    deslant("run", leaf.scans, "--out", leaf.out, *flags, env=env)
    assert starts(kraken) == [6] and not list(leaf.out.parent.rglob("b"))
    assert {(row["text"], row["confidence"]) for row in rows(leaf.out, "text")} == {("a& é1", 0.75)}

    before = fingerprint(leaf.out)
    model.write_text("2")
    (kraken / "order").write_text("fail on 2 lines")
    said = deslant("text", leaf.out, *flags, env=env, status=3)
    assert "not read: short.png: kraken failed (1): Error: out of luck" in said
    assert starts(kraken)[1:] == [6, 4, 2, 2, 2, 2] and fingerprint(leaf.out) == before
    assert shown(leaf.out) == ["a& é2"] * 4 + ["a& é1"] * 2
    assert json.loads(deslant("status", leaf.out, "--json"))["unread"] == 1

    model.write_text("1")
    deslant("text", leaf.out, *flags, env=env)
    assert len(starts(kraken)) == 7 and shown(leaf.out) == ["a& é1"] * 6


def test_a_hung_program_is_stopped_and_ends_with_its_run(leaf, env, kraken):
    (kraken / "order").write_text("hang")
    env, words = env | {"PATH": os.environ["PATH"]}, ("text", leaf.out, "--recogniser", f"kraken:{kraken}/a; touch b")
    assert "kraken was stopped after" in deslant(*words, "--page-timeout-s", 5, env=env, status=3)
    process = start(*words, env=env)
    wait_for(lambda: len(starts(kraken)) == 2)
    program = psutil.Process(int((kraken / "starts").read_text().split()[-1]))
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=120)
    assert all_gone([program])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("easyocr", "no known kind: builtin, ppocr, tesseract, kraken"),
        ("builtin:absent.onnx", "absent.onnx: No such file"),
        ("builtin:{}/junk", "is not an ONNX file"),
        ("huggingface", "needs a model"),
        ("huggingface:/absent", "huggingface" if not find_spec("torch") else "is no folder"),
        ("ppocr:fr", "takes nothing"),
        ("tesseract", "needs its languages"),
        pytest.param("tesseract:eng+xyz", "no language 'xyz'", marks=needs_program("tesseract")),
        ("kraken:absent", "absent does not exist"),
        ("kraken:{}/junk", "cannot read with the model"),
    ],
)
def test_what_could_not_read_is_refused_before_the_run(leaf, kraken, tmp_path, capsys, name, cause):
    (kraken / "junk").write_text("junk")
    for verb in ("run", "archive", "serve"):
        command(verb, leaf.scans, "--out", tmp_path / "new", "--recogniser", name.format(kraken), status=2)
        assert cause in capsys.readouterr().err and not (tmp_path / "new").exists()


def test_a_missing_program_is_named(leaf, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(leaf.scans))
    command("text", leaf.out, "--recogniser", "tesseract:eng", status=2)
    assert "tesseract, which is not on the PATH" in capsys.readouterr().err


def test_a_recogniser_that_was_chosen_for_some_pages_keeps_them_in_later_runs(leaf, env, kraken):
    (leaf.scans / "box").mkdir()
    printed_page(PRINTED[:2]).image.save(leaf.scans / "box" / "1.png")
    env, run = env | {"PATH": os.environ["PATH"]}, ("run", leaf.scans, "--out", leaf.out, "--workers", 1)
    (model := kraken / "hand").write_text("1")
    choose = ("text", leaf.out, "--recogniser", f"kraken:{model}", "--workers", 1, "--pages")
    deslant(*run, env=env)
    assert "'bo' names no page" in deslant(*choose, "bo", env=env, status=2)
    deslant(*choose, "box/", env=env)
    assert shown(leaf.out) == ["a& é1"] * 2 + [None] * 4

    printed_page(PRINTED[1:]).image.save(leaf.scans / "box" / "2.png")
    deslant(*run, "--recogniser", "builtin", env=env)
    assert [row["origin"] for row in rows(leaf.out, "text")] == ["kraken:hand"] * 5 + ["builtin"] * 4
    model.unlink()
    before = written(leaf.out, "*.parquet")
    assert "--forget kraken:hand" in deslant(*run, env=env, status=1) and written(leaf.out, "*.parquet") == before
    command("text", leaf.out, "--forget", "kraken:hand")
    deslant(*run, env=env)
    assert shown(leaf.out)[:5] == [None] * 5


def test_a_model_like_trocr_reads_from_a_folder(leaf, tmp_path):
    torch, hub = pytest.importorskip("torch"), pytest.importorskip("transformers")
    from tokenizers import Tokenizer, models

    words = Tokenizer(models.WordLevel({"<s>": 0, "</s>": 1, "tide": 2}, unk_token="<s>"))
    tokenizer = hub.PreTrainedTokenizerFast(tokenizer_object=words, bos_token="<s>", eos_token="</s>")
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1}
    decoder = hub.TrOCRConfig(vocab_size=3, decoder_ffn_dim=8, tie_word_embeddings=False, **sizes)
    parts = hub.ViTConfig(image_size=32, intermediate_size=8, **sizes), decoder
    network = hub.VisionEncoderDecoderModel(hub.VisionEncoderDecoderConfig.from_encoder_decoder_configs(*parts))
    with torch.no_grad():  # whatever it sees, it writes "tide"
        network.decoder.model.decoder.layers[-1].final_layer_norm.weight.zero_()
        network.decoder.model.decoder.layers[-1].final_layer_norm.bias.fill_(1)
        network.decoder.output_projection.weight.copy_(torch.tensor([[0.0], [0.0], [1.0]]).expand(3, 8))
    network.generation_config.update(decoder_start_token_id=0, eos_token_id=1, pad_token_id=1)
    network.save_pretrained(folder := tmp_path / "model")
    hub.TrOCRProcessor(hub.ViTImageProcessor(size={"height": 32, "width": 32}), tokenizer).save_pretrained(folder)

    read_here(leaf, f"huggingface:{folder}")
    assert {word for text in shown(leaf.out) for word in text.split()} == {"tide"}
    assert {(row["origin"], round(row["confidence"], 2)) for row in rows(leaf.out, "text")} == {
        ("huggingface:model", 1)
    }
