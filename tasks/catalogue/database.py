"""`catalogue.sqlite`: all that is known about each page and file between runs.

Only the process that has claimed the output folder opens it, never a worker. So it needs no locks of its own, which
network disks get wrong, and SQLite's journal carries it over a kill.
"""

import json
import sqlite3
import threading
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from deslant_core.errors import DeslantError, OutputError
from deslant_core.formats import FORMAT_VERSION

from ..workspace import CATALOGUE, Workspace
from .entries import Kept, KnownFile, KnownPage, Reader

Entry = TypeVar("Entry")


class Shelf(MutableMapping[str, Entry], Generic[Entry]):
    """The entries of one kind, in memory. It notes which have `changed`."""

    def __init__(self, entries: dict[str, Entry]) -> None:
        self._entries, self.changed = entries, dict[str, None]()

    def __getitem__(self, key: str) -> Entry:
        return self._entries[key]

    def __setitem__(self, key: str, entry: Entry) -> None:
        if self._entries.get(key) != entry:
            self._entries[key], self.changed[key] = entry, None

    def __delitem__(self, key: str) -> None:
        del self._entries[key]
        self.changed[key] = None

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


class Catalogue:
    """Get one from `open_catalogue`. Changes are stored by `commit`, all or none."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._lock, self._path = workspace, threading.RLock(), workspace.out / CATALOGUE
        self._shelves: dict[str, Shelf[Any]] = {}
        self._new_sketches: dict[str, bytes] = {}
        with self._guarded():
            address = f"{self._path.resolve().as_uri()}?nolock=1"
            self._connection = sqlite3.connect(address, uri=True, check_same_thread=False)
            (version,) = self._connection.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise DeslantError(f"{self._path} has format version {version}, which needs a later release of deslant")
            if not version:
                self._connection.executescript(
                    "BEGIN; CREATE TABLE entries (kind TEXT, key TEXT, entry TEXT, UNIQUE (kind, key));"
                    "CREATE TABLE sketches (page_id TEXT PRIMARY KEY, sketch BLOB);"
                    f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
                )

    @cached_property
    def pages(self) -> Shelf[KnownPage]:
        """By their ids."""
        return self._shelf("page", KnownPage)

    @cached_property
    def files(self) -> Shelf[KnownFile]:
        """The scans' files, by their `source`."""
        return self._shelf("file", KnownFile)

    @cached_property
    def layouts(self) -> Shelf[KnownFile]:
        """The layouts' files, by their paths."""
        return self._shelf("layout", KnownFile)

    @cached_property
    def fetched(self) -> Shelf[Kept]:
        """By their paths in `fetched/`."""
        return self._shelf("fetched", Kept)

    @cached_property
    def decisions(self) -> Shelf[tuple[str, ...]]:
        """For each cell of the overrides whose row names a file: the ids of the pages that it was meant for."""
        return self._shelf("decision", tuple[str, ...])

    @cached_property
    def readers(self) -> Shelf[Reader]:
        """By a page's id, a folder or a pattern."""
        return self._shelf("reader", Reader)

    @cached_property
    def facts(self) -> Shelf[str]:
        """About the whole collection, such as the layouts and overrides that it is made with."""
        return self._shelf("fact", str)

    def sketch(self, page_id: str) -> bytes | None:
        """Empty for a page that could not be read, and None if none was drawn."""
        if page_id in self._new_sketches:
            return self._new_sketches[page_id]
        with self._guarded():
            found = self._connection.execute("SELECT sketch FROM sketches WHERE page_id = ?", [page_id]).fetchone()
        return found and found[0]

    def sketched(self) -> set[str]:
        """The pages that have a sketch."""
        with self._guarded():
            return {*self._new_sketches, *(own for (own,) in self._connection.execute("SELECT page_id FROM sketches"))}

    def keep_sketch(self, page_id: str, sketch: bytes) -> None:
        """In place of the page's earlier one."""
        self._new_sketches[page_id] = sketch

    def commit(self) -> None:
        """Store all changes."""
        with self._guarded():
            with self._connection:
                for kind in self._shelves:
                    self._write(kind)
                self._connection.executemany("REPLACE INTO sketches VALUES (?, ?)", self._new_sketches.items())
            self._new_sketches.clear()
            for shelf in self._shelves.values():
                shelf.changed.clear()

    def note_fetched(self, path: str, kept: Kept) -> None:
        """Store this one entry at once, from any thread."""
        with self._guarded():
            self.fetched[path] = kept
            with self._connection:
                self._write("fetched")
            self.fetched.changed.clear()

    def close(self) -> None:
        """Without storing."""
        with self._lock:
            self._connection.close()

    def _write(self, kind: str) -> None:
        shelf = self._shelves[kind]
        for key in shelf.changed:
            where = kind, json.dumps(key)  # a path need not be UTF-8
            self._connection.execute("DELETE FROM entries WHERE kind = ? AND key = ?", where)
            if key in shelf:
                self._connection.execute(
                    "INSERT INTO entries VALUES (?, ?, ?)", (*where, json.dumps(shelf[key], default=asdict))
                )

    def _shelf(self, kind: str, hint: Any) -> Shelf[Any]:
        adapter = TypeAdapter(hint)
        with self._guarded():
            rows = self._connection.execute("SELECT key, entry FROM entries WHERE kind = ? ORDER BY rowid", [kind])
            entries = {json.loads(key): adapter.validate_python(json.loads(entry)) for key, entry in rows}
            return self._shelves.setdefault(kind, Shelf(entries))

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.OperationalError as error:
            raise OutputError(f"cannot use {self._path}: {error}") from error
        except sqlite3.ProgrammingError:
            raise
        except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
            raise DeslantError(
                f"{self._path} is damaged; restore it from a backup. If you delete it, it is made again from the "
                "tables, and rows of the overrides that name files then mean the files that have those names now"
            ) from error
