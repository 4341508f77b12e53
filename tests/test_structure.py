"""The import directions, and the public surface."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import ROOT

import deslant
import deslant_core
from deslant.cli.arguments import EXPORT_FORMATS
from deslant_core.formats.exports import EXPORTS

PACKAGES = ("deslant", "deslant_core")


def package_of(module):
    return re.match(r"deslant\.(flows|tasks)\b|\w+", module)[0]


def modules_of(package):
    found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    left_out = ("deslant.__main__", *["deslant.training"] * (not find_spec("torch")))  # that needs its extra
    return [import_module(name) for name in (package, *(m.name for m in found)) if not name.startswith(left_out)]


@pytest.mark.parametrize("package", ["deslant", "deslant.flows", "deslant.tasks"])
def test_other_packages_are_used_only_for_what_their_folders_offer(package):
    nodes = [
        node
        for path in (ROOT / package.rpartition(".")[2]).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
    ]
    taken = {(node.module, alias.name) for node in nodes if isinstance(node, ast.ImportFrom) and not node.level
             for alias in node.names}  # fmt: skip
    taken |= {(alias.name, None) for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    foreign = {
        (module, name) for module, name in taken if module.startswith("deslant") and package_of(module) != package
    }
    assert foreign
    for module, name in foreign:
        if (ROOT / module.replace(".", "/")).is_dir():
            assert name in import_module(module).__all__, (module, name)
        else:  # the few loose files of the core are offered whole
            assert module.rpartition(".")[0] == "deslant_core", (module, name)


def test_the_core_has_few_loose_files():
    assert len(list((ROOT / "deslant_core").glob("*.py"))) <= 10


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "deslant", "--help"], capture_output=True, text=True
    )
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "archive" in done.stdout and "argparse" in loaded
    assert not loaded & {"prefect", "numba", "numpy", "pydantic"}


def test_the_command_offers_every_export():
    assert tuple(EXPORTS) == EXPORT_FORMATS


def test_the_benchmarks_still_import():
    names = [path.stem for path in (ROOT / "benchmarks").glob("*.py") if path.stem[:5] != "with_"]  # their own Python
    names = [name for name in names if name != "recogniser" or find_spec("torch")]  # that needs the `training` extra
    code = f"import {', '.join(names)}"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT / "benchmarks", capture_output=True, text=True)
    assert "speed" in names and done.returncode == 0, done.stderr


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    assert all(getattr(deslant_core, name) and f"`{name}" in manual for name in deslant_core.__all__)
    assert all(getattr(deslant, name) and f"`{name}" in manual for name in deslant.__all__)


def test_every_name_that_a_folder_offers_exists_and_is_not_hidden_by_a_module():
    modules = [module for package in PACKAGES for module in modules_of(package)]
    folders = [module for module in modules if hasattr(module, "__path__")]
    assert len(folders) > 5
    for folder in folders:
        source = max(Path(folder.__file__).parent.glob("__init__.py*")).read_text()
        imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom)]
        offered = {name: getattr(folder, name) for name in getattr(folder, "__all__", ())}
        whole = {alias.name for node in imports for alias in node.names if is_module(folder, node, alias.name)}
        assert {name for name, own in offered.items() if inspect.ismodule(own)} == whole, folder


def is_module(folder, node, name):
    home = Path(folder.__file__).parent / (node.module or "").replace(".", "/")
    return node.level == 1 and ((home / f"{name}.py").is_file() or (home / name / "__init__.py").is_file())


def test_every_setting_is_documented():
    listed = re.findall(r"^\| `(\w+)`", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    assert listed == list(deslant_core.Settings.model_fields)
