import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import ROOT, deslant, fingerprint, write_scan


@pytest.fixture(scope="session")
def calm(env, tmp_path_factory):
    """Six pages, and the results of an undisturbed run."""
    folder = tmp_path_factory.mktemp("calm")
    for n in range(1, 7):
        write_scan(folder / "six" / f"{n}.png", 5 * n, seed=n)
    deslant("run", folder / "six", "--out", folder / "out", env=env)
    return SimpleNamespace(scans=folder / "six", results=fingerprint(folder / "out"))


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """An environment with the built wheel. It borrows the dependencies, and the core for its compiled kernels."""
    prefix = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", prefix], cwd=ROOT, check=True)
    venv.create(prefix, symlinks=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": prefix}))
    with zipfile.ZipFile(next(prefix.glob("*.whl"))) as wheel:
        wheel.extractall(site, [name for name in wheel.namelist() if not name.startswith("deslant_core/")])
    (site / "deslant_core").symlink_to(ROOT / "deslant_core")
    (site / "borrowed.pth").write_text(str(Path(find_spec("prefect").origin).parents[1]))
    for name, entry in {"deslant": "deslant.__main__ import main", "prefect": "prefect.cli import app as main"}.items():
        (prefix / "bin" / name).write_text(f"#!{prefix}/bin/python\nfrom {entry}\nif __name__ == '__main__': main()\n")
        (prefix / "bin" / name).chmod(0o755)
    return prefix
