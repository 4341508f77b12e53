"""The import directions, and the public surface."""

import ast
import re
import subprocess
import sys

import pytest
from support import ROOT

import deslant_core


def imported(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.split(".")[0]


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("deslant_core", {"prefect", "prefect_dask", "tasks", "flows", "deslant"}),
        ("tasks", {"flows", "deslant"}),
        ("flows", {"deslant"}),
    ],
)
def test_import_directions(package, forbidden):
    names = set(imported(package))
    assert "pathlib" in names and not names & forbidden


def test_help_loads_nothing_heavy():
    code = "import sys, flows.cli; flows.cli.build_parser(); print(*{'prefect', 'numba', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    assert all(getattr(deslant_core, name) and f"`{name}" in manual for name in deslant_core.__all__)


def test_every_setting_is_documented():
    listed = re.findall(r"^\| `(\w+)`", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    assert listed == list(deslant_core.Settings.model_fields)
