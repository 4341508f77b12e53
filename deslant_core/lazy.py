"""Folders whose names are imported on first use, so that a light name does not load numba or pyarrow."""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.resources import files
from typing import Any


def on_first_use(package: str) -> Callable[[str], Any]:
    """A `__getattr__` that carries out the imports which the package lists under `if TYPE_CHECKING`.

    That one list serves the reader, mypy, import-linter and the running program. A listed function
    must not share its name with a module beside it, which would hide it once imported.
    """

    def find(name: str) -> Any:
        home = _homes(package).get(name)
        if home is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = import_module(f".{name}", package) if home == "." else getattr(import_module(home, package), name)
        setattr(sys.modules[package], name, found)
        return found

    return find


@cache
def _homes(package: str) -> dict[str, str]:
    """The relative module that each listed name comes from."""
    source = (files(package) / "__init__.py").read_bytes()
    blocks = [node for node in ast.parse(source).body if isinstance(node, ast.If)]
    imports = [node for block in blocks for node in block.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: "." * node.level + (node.module or "") for node in imports for alias in node.names}
