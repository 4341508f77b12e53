"""`deslant train`, on a few steps over drawn pages."""

import json
import re
from importlib.util import find_spec

import numpy as np
import pytest
from support import ROOT, write_scan

from deslant.cli import main
from deslant.training import matched, set_aside
from deslant_core import Settings, process_page
from deslant_core.line_model import load_network, model_bytes
from deslant_core.synthetic import draw_page

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="the `training` extra is not installed")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Three pages, with their lines both as PAGE and as JSON."""
    folder = tmp_path_factory.mktemp("pages")
    (folder / "truth").mkdir()
    for number in range(3):
        drawn = write_scan(folder / "scans" / f"p{number}.png", 20, seed=number)
        lines = "".join(
            f'<TextLine><Baseline points="{" ".join(f"{x:.0f},{y:.0f}" for x, y in line)}"/></TextLine>'
            for line in drawn.baselines
        )
        xml = f"<PcGts><Page><TextRegion>{lines}</TextRegion></Page></PcGts>"
        (folder / "scans" / f"p{number}.xml").write_text(xml)
        truth = {"lines": [{"baseline": line.tolist()} for line in drawn.baselines]}
        (folder / "truth" / f"p{number}.json").write_text(json.dumps(truth))
    return folder


def train(pages, out, *flags):
    return main(["train", str(pages), "--out", str(out), "--steps", "3", *map(str, flags)])


@needs_torch
def test_fine_tuning_reports_line_f_and_gives_a_model_that_runs(pages, tmp_path, capsys):
    assert train(pages / "scans", tmp_path / "own.onnx") == 0
    printed = capsys.readouterr()
    assert "2 pages to learn from, 1 set aside" in printed.err
    assert [float(f) for f in re.search(r"(\S+) before, (\S+) after", printed.out).groups()] == [1, 1]
    assert (tmp_path / "own.onnx").read_bytes() != model_bytes(None)
    image = write_scan(tmp_path / "new.png", seed=9).image
    assert len(process_page(image, Settings(line_model=str(tmp_path / "own.onnx"))).lines) == 4


@needs_torch
def test_an_interrupted_training_resumes_and_ends_with_the_same_weights(pages, tmp_path, capsys):
    from deslant.training import Recipe, Source, train as run

    def stop_after_two(step, steps, loss):
        if step == 2:
            raise KeyboardInterrupt

    assert train(pages, tmp_path / "whole.onnx", "--from-scratch", "--seed", 5) == 0
    sources = [Source(f"p{n}.png", pages / "scans" / f"p{n}.png", pages / "truth" / f"p{n}.json") for n in range(3)]
    (tmp_path / "cut.onnx").write_bytes(b"a good model")
    with pytest.raises(KeyboardInterrupt):
        run(sources, tmp_path / "cut.onnx", Recipe(from_scratch=True, steps=3, seed=5), print, stop_after_two)
    assert (tmp_path / "cut.onnx").read_bytes() == b"a good model"
    assert train(pages, tmp_path / "cut.onnx", "--from-scratch", "--seed", 5) == 0
    assert "Going on from step 1" in capsys.readouterr().err
    assert (tmp_path / "cut.onnx").read_bytes() == (tmp_path / "whole.onnx").read_bytes()
    assert train(pages, tmp_path / "cut.onnx", "--from-scratch", "--seed", 6) == 1
    assert "cut.onnx.checkpoint is of other pages or options" in capsys.readouterr().err


@needs_torch
def test_fine_tuning_starts_from_the_shipped_weights_and_8_bits_change_the_maps_little(tmp_path):
    from deslant.training.line_model.network import from_onnx, to_onnx
    from deslant.training.line_model.quantising import float_weights

    model = from_onnx(model_bytes(None), model_bytes(None))
    assert all(weights.requires_grad for weights in model.parameters())
    (tmp_path / "again.onnx").write_bytes(to_onnx(model))
    np.testing.assert_equal(float_weights((tmp_path / "again.onnx").read_bytes()), float_weights(model_bytes(None)))
    image = np.ascontiguousarray(draw_page(body=8, lines=6).image[:192, :256])
    shipped, again = (load_network(file).read(image).lines[0] for file in (None, str(tmp_path / "again.onnx")))
    assert (again > 0).any() and np.abs(again - shipped)[again > -2].mean() < 0.1


@needs_torch
def test_zones_are_learnt_from_the_types_of_regions(tmp_path, capsys):
    for number in range(3):
        lines = [
            f'<TextLine><Baseline points="{" ".join(f"{x:.0f},{y:.0f}" for x, y in line)}"/></TextLine>'
            for line in write_scan(tmp_path / "scans" / f"p{number}.png", 20, seed=number, lines=6).baselines
        ]
        title = f'<TextRegion custom="structure {{type:RunningTitleZone:top#1;}}">{lines[0]}</TextRegion>'
        text = f'<TextRegion type="paragraph">{"".join(lines[1:])}</TextRegion>'
        (tmp_path / "scans" / f"p{number}.xml").write_text(f"<PcGts><Page>{title}{text}</Page></PcGts>")
    assert train(tmp_path / "scans", tmp_path / "own.onnx", "--steps", 150, "--keep-lines") == 0
    before, after = re.search(r"RunningTitleZone .*: (\S+) before, (\S+) after", capsys.readouterr().out).groups()
    assert float(before) == 0 and float(after) > 0.6
    image = np.ascontiguousarray(draw_page(body=8, lines=6).image[:192, :256])
    own, shipped = (load_network(file).read(image).lines for file in (str(tmp_path / "own.onnx"), None))
    np.testing.assert_allclose(own, shipped, atol=1e-4)


@needs_torch
@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_a_model_of_an_earlier_release_trains_on_and_loses_nothing(pages, tmp_path, capsys, release):
    old = ROOT / "tests" / f"release-{release}" / "lines.onnx"
    assert train(pages, tmp_path / "own.onnx", "--line-model", old, "--set-aside", "p[02]*", "--upright", pages) == 0
    printed = capsys.readouterr()
    assert "1 pages to learn from, 2 set aside" in printed.err and "1.000 before, 1.000 after" in printed.out
    assert train(pages, tmp_path / "other.onnx", "--set-aside", "nothing*") == 1
    assert "matches 0 of 3" in capsys.readouterr().err


@needs_torch
def test_bad_pages_are_named(tmp_path, file, capsys):
    write_scan(tmp_path / "scans" / "a.png")
    file('{"lines": [{"baseline": "none"}]}', name="truth/a.json")
    assert train(tmp_path, tmp_path / "m.onnx") == 1 and "a.json is not JSON" in capsys.readouterr().err
    file('{"lines": [{"baseline": [[9, 90], [300, 90]]}]}', name="truth/a.json")
    assert train(tmp_path, tmp_path / "m.onnx") == 1 and "two or more pages" in capsys.readouterr().err
    assert train(tmp_path, tmp_path / "scans" / "a.png") == 2 and "must name an .onnx" in capsys.readouterr().err


def test_whole_books_of_every_kind_are_set_aside():
    names = [f"{kind}-book-{book}_{page}.jpg" for kind in ("print", "letter") for book in "abcdef" for page in (1, 2)]
    aside = [name for name, out in zip(names, set_aside(names), strict=True) if out]
    assert aside == ["print-book-b_1.jpg", "print-book-b_2.jpg", "letter-book-b_1.jpg", "letter-book-b_2.jpg"]
    assert sum(set_aside([f"f{number}r.tif" for number in range(20)])) == 3


def test_a_line_matches_once_and_only_if_it_is_whole():
    line = np.array([[0.0, 0], [100, 0]])
    found = [line * 0.5, line + (0, 9), line * 2, line + (5, 2), line]
    assert matched([line], found, 4).tolist() == [False, False, False, True, False]
