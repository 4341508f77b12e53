"""Lays out the wheel: `flows` and `tasks` go inside `deslant`. See deslant/relocation.py."""

import runpy
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

#: Stored deployments name `flows.archive.archive_flow` and `flows.collection.collection_flow`. Their folder gets no
#: `__init__.py`, which would hide a user's `flows/` that has none.
_ENTRYPOINTS = ("archive", "collection")
_ENTRYPOINT = '''"""The name under which stored deployments load the flow."""

from deslant import {name}_flow

__all__ = ["{name}_flow"]
'''


class Relocation(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._staged = staged = Path(tempfile.mkdtemp())
        if version == "editable":
            return
        root = Path(self.root)
        relocation = runpy.run_path(str(root / "deslant" / "relocation.py"))
        litter = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(root / "deslant", staged / "deslant", ignore=litter)
        for name in relocation["MOVED"]:
            shutil.copytree(root / name, staged / "deslant" / name, ignore=litter)
        for path in staged.rglob("*.py"):
            path.write_bytes(relocation["relocated"](path.read_bytes(), str(path.relative_to(staged))))
        (staged / "flows").mkdir()
        for name in _ENTRYPOINTS:
            (staged / "flows" / f"{name}.py").write_text(_ENTRYPOINT.format(name=name))
        build_data["force_include"] |= {str(folder): folder.name for folder in sorted(staged.iterdir())}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._staged)
