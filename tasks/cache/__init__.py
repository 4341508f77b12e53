"""The Parquet cache: an entry for each stage's result. That of the last stage is the page's record."""

from . import records
from .entries import DAMAGED, digest, load, read_table, stage_keys, store

__all__ = ["DAMAGED", "digest", "load", "read_table", "records", "stage_keys", "store"]
