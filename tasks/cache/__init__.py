"""The Parquet cache: an entry for each stage result, and a record for each finished page."""

from . import records
from .entries import DAMAGED, digest, load, read_table, stage_keys, store
from .pruning import prune

__all__ = ["DAMAGED", "digest", "load", "prune", "read_table", "records", "stage_keys", "store"]
