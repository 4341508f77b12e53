"""The results of the measuring stages, as Parquet files named by their keys."""

import hashlib
import json
from pathlib import Path
from typing import Any

import pyarrow as pa

from deslant_core.formats import columnar, parquet
from deslant_core.formats.scans import READ_VERSION
from deslant_core.stages import STAGES, WRITE, Stage

from ..jobs import PageJob
from ..workspace import Workspace


def stage_keys(job: PageJob) -> dict[str, str]:
    """Each stage's key: its version, its settings, and the keys of the results that it takes."""
    keys = {
        "scan": digest(job.file.sha256, job.frame, READ_VERSION),
        "layout": digest(job.layout_sha256, job.layout_sha256 and job.frame, job.layout_page),
    }
    for name, stage in STAGES.items():
        keys[name] = digest(
            name, stage.version, stage.fingerprint(job.settings), [keys[taken] for taken in stage.inputs]
        )
    # The row has the file's name, and a warning if its layout is missing.
    keys[WRITE.name] = digest(keys[WRITE.name], job.file.source, job.wants_layout)
    return {name: keys[name] for name in STAGES}


def digest(*parts: object) -> str:
    """A key for values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def entry_path(workspace: Workspace, stage: str, key: str) -> Path:
    """Where a result is kept."""
    return workspace.cache / stage / key[:2] / f"{key}.parquet"


def load(workspace: Workspace, stage: Stage, key: str) -> Any | None:
    """The cached result; None if there is none or it is damaged."""
    table = parquet.read_table(entry_path(workspace, stage.name, key))
    try:
        if table is None or table["key"][0].as_py() != key:
            return None
        return columnar.decode(stage.result_type, table["result"])[0]
    except parquet.DAMAGED:
        return None


def store(workspace: Workspace, stage: Stage, key: str, result: Any) -> None:
    """Keep a result."""
    table = pa.table({"key": [key], "result": columnar.encode(stage.result_type, [result])})
    workspace.write(entry_path(workspace, stage.name, key), parquet.to_bytes(table))
