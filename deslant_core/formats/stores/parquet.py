"""Parquet files that carry their format version."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ...errors import DeslantError
from .columnar import from_table, to_table

#: Of the tables, the cache and `run.json`. A reader must keep opening every earlier version.
FORMAT_VERSION = 1
#: What reading a damaged file can raise.
DAMAGED = (DeslantError, OSError, pa.ArrowException, LookupError, UnicodeDecodeError)
_VERSION_KEY = b"deslant.format_version"
_OPTIONS: dict[str, Any] = {"compression": "zstd", "write_page_checksum": True, "use_dictionary": False}


def versioned(schema: pa.Schema) -> pa.Schema:
    """The schema with the format version in its metadata."""
    return schema.with_metadata({**(schema.metadata or {}), _VERSION_KEY: str(FORMAT_VERSION)})


def to_bytes(table: pa.Table) -> bytes:
    """A small table as a whole file."""
    sink = pa.BufferOutputStream()
    table = table.replace_schema_metadata(versioned(table.schema).metadata)
    pq.write_table(table, sink, write_statistics=False, **_OPTIONS)
    return bytes(sink.getvalue())


def rows_to_bytes(kind: type, rows: Sequence[Any]) -> bytes:
    """A few dataclasses as a whole file."""
    return to_bytes(to_table(kind, rows))


def read_rows(kind: type, path: Path) -> list[Any]:
    """The inverse of `rows_to_bytes`."""
    with open_file(path) as file:
        return from_table(kind, file.read(use_threads=False))


def read_table(path: Path, columns: list[str] | None = None) -> pa.Table | None:
    """None if it is missing or damaged."""
    try:
        with open_file(path) as file:
            return file.read(columns, use_threads=False)
    except DAMAGED:
        return None


def writer(sink: Any, schema: pa.Schema) -> pq.ParquetWriter:
    """For a table that is written piece by piece."""
    return pq.ParquetWriter(sink, versioned(schema), **_OPTIONS)


def open_file(path: Path) -> pq.ParquetFile:
    """Open a file whose pages are checked as they are read. One from a later release is refused."""
    try:
        file = pq.ParquetFile(path, page_checksum_verification=True, pre_buffer=False)
    except (OSError, pa.ArrowException) as error:
        raise DeslantError(f"{path} is missing or damaged; `deslant run` writes it again") from error
    version = (file.schema_arrow.metadata or {}).get(_VERSION_KEY, b"")
    if not version.isdigit():
        raise DeslantError(f"{path} was not written by deslant")
    if int(version) > FORMAT_VERSION:
        raise NewerFormatError(f"{path} has format version {int(version)}, which needs a later release of deslant")
    return file


class NewerFormatError(DeslantError):
    """The file was written by a later release, and must be left as it is."""
