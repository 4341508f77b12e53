"""Making `flows` and `tasks` subpackages of `deslant`, where a user's own of those names cannot hide them.

The wheel carries them there, with their imports rewritten as it is built. An editable installation has no such
copies, and does the same as each module is imported. The build loads this file alone, so it imports nothing of ours.
"""

import ast
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

MOVED = ("flows", "tasks")
_PACKAGE = Path(__file__).resolve().parent
#: The folder that holds the moved packages, unless they were installed inside this one.
CHECKOUT = None if (_PACKAGE / MOVED[0]).is_dir() else _PACKAGE.parent


def relocated(source: bytes, path: str) -> bytes:
    """The source with `from tasks import` as `from deslant.tasks import`, and so on. Lines keep their numbers."""
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source, path)):
        if isinstance(node, ast.Import) and any(alias.name.split(".")[0] in MOVED for alias in node.names):
            raise ImportError(f"{path}, line {node.lineno}: write `from ... import`, which can be relocated")
        if isinstance(node, ast.ImportFrom) and not node.level and str(node.module).split(".")[0] in MOVED:
            lines[node.lineno - 1] = lines[node.lineno - 1].replace(b"from ", b"from deslant.", 1)
    return b"".join(lines)


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Passes over the bytecode beside the file, which is that of the unchanged source."""
        return compile(relocated(self.get_data(self.path), self.path), self.path, "exec", dont_inherit=True)


class _Finder:
    @staticmethod
    def find_spec(fullname: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        top, *below = fullname.split(".")
        if top != "deslant" or not below or below[0] not in MOVED:
            return None
        spec = PathFinder.find_spec(fullname, path if below[1:] else [str(CHECKOUT)])
        if spec and spec.origin:
            spec.loader = _Loader(fullname, spec.origin)
        return spec


def relocate_on_import() -> None:
    """Let `deslant.flows` and `deslant.tasks` be imported from a checkout too."""
    if CHECKOUT and _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
