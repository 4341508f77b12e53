"""What the last plan of reading found. It spares a sweep from opening the lines and the text of unchanged pages."""

from typing import NamedTuple

import pyarrow as pa

from deslant_core.formats import parquet

from ..workspace import Workspace
from .entries import read_table

_FILE = "readings.parquet"


class Keys(NamedTuple):
    """Those of one page. Each stands for as long as the stamp before it does; an empty stamp vouches for nothing."""

    lines_stamp: str = ""
    without_scan: str = ""  # what a reading of its line images has
    with_scan: str = ""
    text_stamp: str = ""
    newest: str | None = None  # what its last reading has


def load(workspace: Workspace) -> dict[str, Keys]:
    """By page id."""
    table = read_table(workspace.cache / _FILE)
    if table is None or table.column_names != ["page_id", *Keys._fields]:
        return {}
    return {page_id: Keys(*own) for page_id, *own in zip(*table.to_pydict().values(), strict=True)}


def store(workspace: Workspace, keys: dict[str, Keys]) -> None:
    """In place of all that were known."""
    columns = {"page_id": list(keys)} | {name: [getattr(own, name) for own in keys.values()] for name in Keys._fields}
    workspace.write(workspace.cache / _FILE, parquet.to_bytes(pa.table(columns)))
