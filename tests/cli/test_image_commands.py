"""`deslant image` and `deslant compare`."""

import cProfile
import json
import os

import cv2
import pytest
from support import deslant, start

from deslant.cli import main
from deslant_core import estimate_slant
from deslant_core.imaging import plain_crop
from deslant_core.methods import local_slant as local, skew, slant
from deslant_core.synthetic import draw_word


@pytest.fixture
def words(tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    for name, degrees in [("a.jpg", -20), ("a.png", 30), ("deep/b.png", 10)]:
        cv2.imwrite(str(tmp_path / "in" / name), draw_word("hundred", slant_deg=degrees))
    return tmp_path / "in"


def test_image_corrects_a_folder_without_prefect_and_a_bad_file_fails_alone(words, tmp_path):
    (words / "bad.png").write_text("x")
    process = start(
        "image", words, "--out", tmp_path / "out", "--json", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    out, imports = process.communicate()
    found = json.loads(out)
    assert process.returncode == 3 and "numba" in imports and "prefect" not in imports
    assert "not a TIFF" in found.pop(2)["error"]
    assert [row["slant_deg"] for row in found] == pytest.approx([-20, 30, 10], abs=2)
    assert len({row["image"] for row in found}) == 3 and all(
        abs(estimate_slant(cv2.imread(row["image"]))) < 2 for row in found
    )


@pytest.mark.parametrize("command", ["image", "compare"])
def test_a_crop_is_made_plain_once(words, tmp_path, command):
    with cProfile.Profile() as profile:
        assert main([command, str(words / "a.png"), "--out", str(tmp_path / "out.png")]) == 0
    assert [entry.callcount for entry in profile.getstats() if entry.code is plain_crop.__code__] == [1]


def test_an_input_is_never_overwritten(words):
    before = (words / "a.png").read_bytes()
    assert "would overwrite" in deslant("image", words / "a.png", "--out", words, status=1)
    assert "would overwrite" in deslant("compare", words / "a.png", "--out", words / "a.png", status=1)
    assert (words / "a.png").read_bytes() == before


def test_compare_shows_every_method(words, tmp_path):
    printed = deslant("compare", words / "a.png", cwd=tmp_path)
    assert all(f", {name}: " in printed for family in (slant, skew, local) for name in family.METHODS)
    assert cv2.imread(str(tmp_path / "a-compare.png")).shape[0] > 400
