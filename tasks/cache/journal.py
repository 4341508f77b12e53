"""What each fetched file is. A line is added once the file is in its place, so a run may be killed at any time."""

import json
import threading
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from deslant_core.formats import writing

from ..workspace import Workspace


@dataclass(frozen=True)
class Kept:
    """A file that was fetched whole, though it may have been pruned since. A link to a local file has no hash."""

    path: str  # relative to `fetched/`
    version: str
    size: int
    sha256: str | None
    checked: float  # when its source last vouched for it, in seconds since 1970
    probe: str | None = None  # a web server can be asked whether this address still has the `marks`
    marks: dict[str, str] = field(default_factory=dict)
    remark: str | None = None


class Journal:
    """It lies beside the files rather than in `cache/`, so that deleting the cache costs the source nothing."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._path, self._lock = workspace, workspace.fetched / "journal.jsonl", threading.Lock()
        self.entries: dict[str, Kept] = {}
        self._lines = 0
        with suppress(OSError), self._path.open("rb") as lines:
            for line in filter(bytes.strip, lines):
                self._lines += 1
                with suppress(ValueError, TypeError):  # the last may be cut short
                    kept = Kept(**json.loads(line))
                    self.entries[kept.path] = kept

    def note(self, kept: Kept) -> None:
        """From any thread."""
        with self._lock, writing(self._path), self._path.open("ab") as file:
            file.write(_line(kept))
            self.entries[kept.path], self._lines = kept, self._lines + 1

    def compact(self) -> None:
        """Leave one line for each file."""
        if self._lines > len(self.entries):
            self._workspace.write(self._path, b"".join(map(_line, self.entries.values())))


def _line(kept: Kept) -> bytes:
    """It begins with the line end, which also ends a line that was cut short."""
    return b"\n" + json.dumps(asdict(kept)).encode()
