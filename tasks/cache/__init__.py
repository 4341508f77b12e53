"""The Parquet cache: an entry for each stage result, and a record for each finished page."""

from . import ledger, reading_keys, records
from .entries import DAMAGED, digest, load, read_table, stage_keys, store
from .journal import Journal, Kept
from .layout_hashes import hash_layouts
from .pruning import prune

__all__ = [
    "DAMAGED",
    "Journal",
    "Kept",
    "digest",
    "hash_layouts",
    "ledger",
    "load",
    "prune",
    "read_table",
    "reading_keys",
    "records",
    "stage_keys",
    "store",
]
