"""Telling what a path holds, and reading all of it."""

import codecs
import os
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from ....errors import TextError
from ...decoding import decoded
from ...layouts import is_layout, layout_bytes, zip_members
from .entries import Entry, LineIds, as_confidence
from .pylaia import read_decoded
from .tables import read_parquet, read_separated
from .typed import TypedText, read_typed

#: Bytes that tell Parquet and XML from other files.
_HEAD = 256


@dataclass
class Source:
    """Text by the names of lines, and ALTO or PAGE files. `form` is the export that the entries could be from."""

    entries: list[Entry] = field(default_factory=list)
    layouts: list[Path] = field(default_factory=list)
    form: str | None = None
    typed: list[TypedText] = field(default_factory=list)  # in the report


def read_source(path: Path, ids: LineIds, encoding: str | None = None) -> Source:
    """A folder, a ZIP or one file. Of a file, the content decides, not the name."""
    try:
        if path.is_dir():
            return _many(path, _files_below(path), ids, encoding)
        if zipfile.is_zipfile(path) or path.suffix.lower() == ".zip":
            members = zip_members(path)
            if {path / "[Content_Types].xml", path / "mimetype"}.intersection(members):
                raise TextError(f"{path} is a workbook or a document; save it as CSV")
            return _many(path, members, ids, encoding)
        return _one(path, ids, encoding)
    except OSError as error:
        raise TextError(f"cannot read {error.filename or path}: {error.strerror}") from error


def _files_below(folder: Path) -> list[Path]:
    def fail(error: OSError) -> None:
        raise error

    return [Path(parent, name) for parent, _, names in os.walk(folder, onerror=fail) for name in names]


def _many(holder: Path, paths: list[Path], ids: LineIds, encoding: str | None) -> Source:
    """Editors put METS and other XML beside their pages, and macOS its own litter."""
    names = {path: path.relative_to(holder) for path in sorted(paths)}
    paths = [path for path, name in names.items() if not any(re.match(r"\.|__MACOSX", part) for part in name.parts)]
    files = {str(path): layout_bytes(path) for path in paths if path.suffix.lower() == ".txt"}
    layouts = [path for path in paths if path.suffix.lower() == ".xml" and is_layout(path)]
    if not files and not layouts:
        raise TextError(f"{holder} holds no .txt, ALTO or PAGE files; for a table, name the file itself")
    texts = {name: decoded(data, name, encoding) if ids.find(name) else "" for name, data in files.items()}
    return Source([read_line_file(text, name, ids) for name, text in texts.items()], layouts, "lines")


def _one(path: Path, ids: LineIds, encoding: str | None) -> Source:
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if head.startswith(b"PAR1"):
        return Source(read_parquet(path, str(path), ids), form="parquet")
    if ids.find(path.name) and path.suffix.lower() == ".txt":
        return _many(path.parent, [path], ids, encoding)
    if head.replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n").startswith(b"<"):
        return Source(layouts=[path])
    if head.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        return Source(typed=read_typed(decoded(path.read_bytes(), path, None), str(path)))
    text, name = decoded(path.read_bytes(), path, encoding), str(path)
    entries = read_separated(text, name, ids)
    return Source(read_decoded(text, name, ids), form="pylaia") if entries is None else Source(entries)


def read_line_file(text: str, name: str, ids: LineIds) -> Entry:
    """Only a `.gt.txt` is a person's."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not ids.find(name):
        return Entry(name, text, name)
    if len(lines) > 1:
        raise TextError(f"{name} has {len(lines)} lines of text, but is named for the image of one")
    cells = "".join(lines).split("\t", 3)
    if len(cells) > 2 and ids.find(cells[0]) == ids.find(name):  # Loghi's API repeats the id
        return Entry(name, cells[-1], name, as_confidence(cells[-2], name))
    return Entry(name, "".join(lines), name, by_person=name.lower().endswith(".gt.txt"))
