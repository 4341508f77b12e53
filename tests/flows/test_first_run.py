"""The run after installation, which has to compile the kernels."""

import re

from support import ROOT, by_source, deslant, write_scan


def test_compiling_is_announced_and_does_not_count_against_a_pages_time(env, tmp_path):
    write_scan(tmp_path / "scans" / "a.png")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "run.json").touch()  # as in a new container: no worker starts ahead of its first page
    cold = env | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    printed = deslant("run", tmp_path / "scans", "--out", tmp_path / "out", "--page-timeout-s", 4, env=cold)
    assert printed.count("Compiling the image kernels") == 1 and by_source(tmp_path / "out")["a.png"]["status"] == "ok"


def test_after_warming_no_method_compiles(env, tmp_path):
    write_scan(tmp_path / "scans" / "a.png", body=37)
    cold = env | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    assert "Compiled" in deslant("warm", env=cold)
    kept = sorted(tmp_path.glob("kernels/**/*.nbc"))
    kernels = {
        f"{path.stem}.{name}"
        for path in ROOT.glob("deslant_core/**/*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text(), re.MULTILINE)
    }
    assert {path.name.partition("-")[0] for path in kept} == kernels
    flags = "--local-slant", "projections", "--slant-method", "cost-function", "--line-style", "fitted"
    assert "Compiling" not in deslant("run", tmp_path / "scans", "--out", tmp_path / "out", *flags, env=cold)
    assert kept and kept == sorted(tmp_path.glob("kernels/**/*.nbc")) and "already" in deslant("warm", env=cold)
