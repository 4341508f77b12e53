"""One Parquet file with the images inside, as Hugging Face `datasets` reads it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pyarrow as pa

from . import parquet

_TEXTS = ("id", "page_id", "source", "text")
_FEATURES = {"image": {"_type": "Image"}, **{name: {"dtype": "string", "_type": "Value"} for name in _TEXTS}}
_SCHEMA = pa.schema(
    [("image", pa.struct([("bytes", pa.binary()), ("path", pa.string())])), *((name, pa.string()) for name in _TEXTS)],
    {"huggingface": json.dumps({"info": {"features": _FEATURES}})},
)
#: Images to a row group, and so the most that are held in memory.
_GROUP = 500


@dataclass(frozen=True)
class Sample:
    """A line or word image, and its transcription if there is one."""

    id: str
    page_id: str
    source: str
    text: str | None
    png: bytes


def write_dataset(path: Path, samples: Iterator[Sample]) -> int:
    """Stream the samples into a file, and count them."""
    count = 0
    with path.open("wb") as stream, parquet.writer(stream, _SCHEMA) as writer:
        while group := list(islice(samples, _GROUP)):
            rows = [
                {"image": {"bytes": s.png, "path": f"{s.id}.png"}, **{n: getattr(s, n) for n in _TEXTS}} for s in group
            ]
            writer.write_table(pa.Table.from_pylist(rows, writer.schema))
            count += len(group)
    return count
