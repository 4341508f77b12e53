"""The model's file, and running it in tiles."""

import numpy as np
import pytest
from drawn import register
from support import ROOT

from deslant.cli import main
from deslant_core import DeslantError, Settings, process_page
from deslant_core.formats import load_settings
from deslant_core.line_model import load_network, model_bytes
from deslant_core.stages import STAGES
from deslant_core.synthetic import draw_page


def test_the_shipped_model_is_small_and_names_no_path():
    assert len(model_bytes(None)) <= 4e6 and b".py" not in model_bytes(None)[-2000:]
    assert not any(name in model_bytes(None) for name in (b"/tmp/", b"site-packages", str(ROOT).encode() + b"/"))


def test_tiles_give_the_maps_of_the_whole_image():
    image = np.ascontiguousarray(draw_page(body=8, lines=22, columns=4).image[:784, :912])
    whole, tiled = (load_network(None).read(image, tile) for tile in (2048, 800))
    assert (whole.lines[0] > 0).any()
    np.testing.assert_allclose(tiled.lines, whole.lines, atol=1e-3)
    np.testing.assert_allclose(tiled.ruling, whole.ruling, atol=1e-3)
    np.testing.assert_allclose(tiled.writing, whole.writing, atol=1e-3)


def test_a_model_counts_in_the_cache_key_by_its_content(tmp_path):
    path = tmp_path / "own.onnx"
    path.write_bytes(model_bytes(None))
    own, shipped = Settings(line_model=str(path)), STAGES["detect"].fingerprint(Settings())
    assert STAGES["detect"].fingerprint(own) == shipped
    assert len(process_page(draw_page(lines=3).image, own).lines) == 3
    path.write_bytes(model_bytes(None).replace(b"onnx.quantize", b"another.maker"))
    assert STAGES["detect"].fingerprint(own) != shipped


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (lambda: b"", "damaged"),
        (lambda: model_bytes(None)[:100_000], "damaged"),
        (lambda: model_bytes(None).replace(b"writing", b"outputs"), "wrong shape"),
    ],
)
def test_a_bad_model_is_refused_by_name_before_the_run(tmp_path, capsys, content, cause):
    path = tmp_path / "mine.onnx"
    if content:
        path.write_bytes(content())
    assert main(["run", str(tmp_path), "--out", str(tmp_path / "out"), "--line-model", str(path)]) == 2
    error = capsys.readouterr().err
    assert str(path) in error and cause in error and not (tmp_path / "out").exists()
    with pytest.raises(DeslantError, match=cause):
        process_page(np.zeros((9, 9), np.uint8), Settings(line_model=str(path)))


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_a_model_of_an_earlier_release_still_finds_and_turns_lines_and_gains_tables(release):
    old = Settings(line_model=str(ROOT / "tests" / f"release-{release}" / "lines.onnx"))
    assert {line.column for line in process_page(register(ruled=True)[0], old).lines} == {0, 1, 2, 3}
    result = process_page(np.rot90(draw_page(slant_deg=20, lines=5).image, 2), old)
    assert (len(result.lines), result.warning_codes) == (5, ("turned",))


def test_a_config_names_its_model_from_its_own_folder(file):
    config = file('line_model = "models/own.onnx"', name="etc/deslant.toml")
    assert load_settings(config, {}).line_model == str(config.parent / "models" / "own.onnx")
