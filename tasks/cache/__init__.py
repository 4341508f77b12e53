"""The Parquet cache: an entry for each stage's result. That of the last stage is the page's record."""

from . import records
from .entries import digest, load, stage_keys, store

__all__ = ["digest", "load", "records", "stage_keys", "store"]
