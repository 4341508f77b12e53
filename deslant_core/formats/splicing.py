"""A Parquet file made of row groups that are encoded anew, or copied from its predecessor without being decoded.

pyarrow cannot copy a row group. But nothing in a group's bytes says where they lie: only its entry in the footer does.
The result is, byte for byte, the file that pyarrow writes for the same groups.
"""

import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyarrow as pa
from isal import isal_zlib

from ..errors import DeslantError
from . import parquet, thrift
from .atomic import forget_cached

_MAGIC = b"PAR1"
#: Fields by their ids in parquet.thrift. `parquet.writer` writes no page index or Bloom filter, which lie elsewhere.
_OF_FILE: thrift.Wanted = {3: "rows"}
_OF_COLUMN: thrift.Wanted = {2: "offset", 3: {9: "offset", 10: "offset", 11: "offset"}}
_OF_GROUP: thrift.Wanted = {1: _OF_COLUMN, 3: "rows", 5: "start", 7: "ordinal"}
#: In the footer, this heads the list of row groups, which follows the number of rows.
_NEXT_FIELD_IS_A_LIST = b"\x19"


class Seal(NamedTuple):
    """Which row group of a file, and the checksum of its bytes and of its entry."""

    number: int
    checksum: int


@dataclass(frozen=True)
class _Entry:
    """What the footer says of a row group, cut at the numbers that depend on its place."""

    rows: int
    start: int
    pieces: list[bytes]
    gaps: list[int | None]  # an offset from `start`, or None for the group's number

    def placed(self, start: int, number: int) -> bytes:
        filled = (thrift.number(number if gap is None else start + gap) for gap in self.gaps)
        return b"".join(map(bytes.__add__, self.pieces, filled)) + self.pieces[-1]

    def checksum(self, data: bytes) -> int:
        return isal_zlib.crc32(data, isal_zlib.crc32(b"".join([*self.pieces, repr(self.gaps).encode()])))


class Splicer:
    """Writes a file from its first byte on. `old` is opened only when a group is copied."""

    def __init__(self, sink: BinaryIO, schema: pa.Schema, old: Path) -> None:
        self._sink, self._schema, self._old = sink, schema, old
        self._entries: list[bytes] = []
        self._rows = 0
        self._old_file: BinaryIO | None = None
        self._old_groups: list[tuple[_Entry, int]] = []
        footer, _ = _footer(self._encoded())
        (rows,), _ = thrift.numbers_in(footer, 0, _OF_FILE)
        self._head, self._tail = footer[: rows.start], footer[rows.start + len(_counts(0, 0)) :]
        sink.write(_MAGIC)

    def write(self, table: pa.Table) -> Seal:
        """Add one or more rows as a group."""
        file = self._encoded(table)
        ((entry, end),) = self._groups(file)
        data = file.getvalue()[entry.start : end]
        return self._add(entry, data, entry.checksum(data))

    def copy(self, seal: Seal) -> Seal:
        """Add a group of the old file, if it is as it was written and has the same schema."""
        try:
            if self._old_file is None:
                self._old_file = self._old.open("rb")
                self._old_groups = self._groups(self._old_file)
            entry, end = self._old_groups[seal.number]
            self._old_file.seek(entry.start)
            data = self._old_file.read(end - entry.start)
            forget_cached(self._old_file, end)
            if entry.checksum(data) != seal.checksum:
                raise ValueError("its checksum has changed")
        except (OSError, ValueError, IndexError) as error:
            raise DeslantError(f"cannot copy row group {seal.number} of {self._old}: {error}") from error
        return self._add(entry, data, seal.checksum)

    def close(self) -> None:
        """Let go of the old file, and write the footer."""
        if self._old_file:
            self._old_file.close()
        footer = b"".join([self._head, _counts(self._rows, len(self._entries)), *self._entries, self._tail])
        self._sink.write(footer + len(footer).to_bytes(4, "little") + _MAGIC)

    def _add(self, entry: _Entry, data: bytes, checksum: int) -> Seal:
        seal = Seal(len(self._entries), checksum)
        self._entries.append(entry.placed(self._sink.tell(), seal.number))
        self._rows += entry.rows
        self._sink.write(data)
        return seal

    def _encoded(self, table: pa.Table | None = None) -> io.BytesIO:
        file = io.BytesIO()
        with parquet.writer(file, self._schema) as writer:
            if table is not None:
                writer.write_table(table, row_group_size=len(table))
        return file

    def _groups(self, file: BinaryIO) -> list[tuple[_Entry, int]]:
        """Each with the end of its bytes."""
        footer, end = _footer(file)
        if not (footer.startswith(self._head) and footer.endswith(self._tail)):
            raise ValueError("the file has another schema or another writer")
        _, at = thrift.read_number(footer, len(self._head))
        count, at = thrift.read_list_length(footer, at + len(_NEXT_FIELD_IS_A_LIST))
        entries = []
        for _ in range(count):
            entry, at = _entry(footer, at)
            entries.append(entry)
        bounds = [*(entry.start for entry in entries), end]
        if bounds != sorted(bounds) or bounds[0] < len(_MAGIC):
            raise ValueError("the row groups are out of order")
        return list(zip(entries, bounds[1:], strict=True))


def _footer(file: BinaryIO) -> tuple[bytes, int]:
    """And where it begins."""
    end = file.seek(max(0, file.seek(0, os.SEEK_END) - 4 - len(_MAGIC)))
    length = int.from_bytes(file.read(4), "little")
    if file.read() != _MAGIC or length > end:
        raise ValueError("the file has no Parquet footer")
    file.seek(end - length)
    return file.read(length), end - length


def _counts(rows: int, groups: int) -> bytes:
    return thrift.number(rows) + _NEXT_FIELD_IS_A_LIST + thrift.list_of_structs(groups)


def _entry(footer: bytes, at: int) -> tuple[_Entry, int]:
    """The one that begins here, and where it ends."""
    numbers, end = thrift.numbers_in(footer, at, _OF_GROUP)
    (rows,), (start,) = ([own.value for own in numbers if own.name == name] for name in ("rows", "start"))
    # An offset of 0 stands for none.
    cuts = [own for own in numbers if own.name == "ordinal" or (own.name != "rows" and own.value)]
    spans = zip([at, *(own.end for own in cuts)], [*(own.start for own in cuts), end], strict=True)
    gaps = [None if own.name == "ordinal" else own.value - start for own in cuts]
    return _Entry(rows, start, [footer[first:last] for first, last in spans], gaps), end
