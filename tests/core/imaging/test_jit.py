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


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_read_only_installation_compiles_only_once(installed, home_is_writable):
    core, own, run = installed
    assert [run((own if home_is_writable else core) / "cache") for _ in range(2)] == [["compiled", "2"], ["2"]]
    assert any(own.glob("cache/**/*.nbi" if home_is_writable else "deslant-kernels-*/**/*.nbi"))


def test_kernels_that_were_compiled_before_it_became_read_only_are_used(installed):
    core, own, run = installed
    assert run(core.parent / "builder", user=False) == ["compiled", "2"] and run(own / "cache") == ["2"]


def test_a_temporary_folder_that_others_can_write_to_is_not_trusted(installed):
    core, own, run = installed
    run(core / "cache")
    (folder,) = own.glob("deslant-kernels-*")
    folder.chmod(0o777)
    assert run(core / "cache") == ["compiled", "2"]
