"""Where compiled kernels are kept."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, unprivileged, unprivileged_folder

CODE = """
import numpy
from deslant_core.imaging import connect, on_compiling
with on_compiling(lambda: print("compiled")):
    print(connect(numpy.array([[0, 0, 1]]))[1])
"""


@pytest.fixture
def installed():
    """A copy of the core without kernels, a folder for its user, and a function that runs a kernel as that user."""
    with unprivileged_folder() as folder:
        core, own = folder / "deslant_core", folder / "own"
        shutil.copytree(ROOT / "deslant_core", core, ignore=shutil.ignore_patterns("__pycache__"))
        own.mkdir()
        own.chmod(0o777)

        def run(cache, user=True):
            for path in (core, core / "imaging", *core.glob("imaging/__pycache__")):
                path.chmod(0o555 if user else 0o755)
            env = {"PATH": os.environ["PATH"], "XDG_CACHE_HOME": str(cache), "TMPDIR": str(own)}
            command = [*unprivileged() * user, sys.executable, "-c", CODE]
            return subprocess.check_output(command, cwd=folder, env=env, text=True).split()

        yield core, own, run


def test_a_read_only_installation_compiles_only_once(installed):
    _, own, run = installed
    assert [run(own / "cache") for _ in range(2)] == [["compiled", "2"], ["2"]] and any(own.glob("cache/**/*.nbi"))


def test_without_any_folder_to_write_to_it_still_works(installed):
    core, _, run = installed
    assert run(core / "cache") == ["compiled", "2"]
