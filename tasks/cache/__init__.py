"""The Parquet cache: an entry for each stage result, and a record for each finished page."""

from . import ledger, reading_keys, records
from .entries import DAMAGED, digest, load, read_table, stage_keys, store
from .journal import Journal, Kept
from .layout_hashes import LayoutHashes
from .pruning import prune

__all__ = [
    "DAMAGED",
    "Journal",
    "Kept",
    "LayoutHashes",
    "digest",
    "ledger",
    "load",
    "prune",
    "read_table",
    "reading_keys",
    "records",
    "stage_keys",
    "store",
]
