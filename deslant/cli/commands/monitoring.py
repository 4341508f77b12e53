"""`deslant status`: how an output folder stands, for people and for monitoring."""

import json
from argparse import Namespace
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from deslant.flows import CollectionSummary, of_archive, of_collection
from deslant.tasks import is_in_use
from deslant.tasks.catalogue import migrate
from deslant.tasks.output import ArchiveInfo, RunInfo, readable
from deslant.tasks.report import summarise
from deslant_core.errors import DeslantError

from .results import show


def status(arguments: Namespace) -> int:
    """Counts and failures. The exit status is 0 whatever they are."""
    out = arguments.out
    running = is_in_use(out)
    for run in () if running else (*out.glob("run.json"), *out.glob("*/run.json")):
        migrate(run.parent)
    first_run = running and not (RunInfo.path(out).exists() or ArchiveInfo.path(out).exists())
    if arguments.json:
        facts = _before_any_run(out.resolve()) if first_run else _facts(out.resolve())
        print(json.dumps({"running": running, **facts}, indent=2))
        return 0
    if running:
        stored = sum(1 for below in ("", "*/") for _ in out.glob(f"{below}cache/write/*.parquet"))
        print(f"A run is in progress; {stored} pages are stored so far.")
    if not first_run:
        show(out, most_failures=None)
    return 0


def _before_any_run(out: Path) -> dict[str, Any]:
    return {
        "last_run": None,
        **of_archive(readable(out.name), out, 0, [], {}).as_json(),
        "failures": [],
        "warnings": {},
        "reasons": {},
    }


def _facts(out: Path) -> dict[str, Any]:
    """The same keys for a collection and an archive. A collection that was not run counts with what it had."""
    info = ArchiveInfo.load(out) if ArchiveInfo.path(out).exists() else RunInfo.load(out)
    errors: dict[str, str | None] = dict(info.collections) if isinstance(info, ArchiveInfo) else {"": None}
    collections: list[CollectionSummary] = []
    failures: list[dict[str, Any]] = []
    codes = {"warnings": Counter[str](), "reasons": Counter[str]()}
    for name in errors:
        try:
            summary = summarise(out / name)
        except DeslantError as error:
            if isinstance(info, RunInfo):
                raise
            errors[name] = errors[name] or readable(str(error))
            continue
        collections.append(of_collection(out / name, summary))
        for kind, counts in summary.codes().items():
            codes[kind].update(counts)
        failures += [{"collection": summary.run.name, **failure} for failure in summary.as_json()["failures"]]
    whole = of_archive(info.name, out, info.seconds, collections, errors).as_json()
    if isinstance(info, RunInfo):
        whole |= collections[0].as_json()
    finished = datetime.fromisoformat(info.started) + timedelta(seconds=info.seconds)
    last_run = {"started": info.started, "finished": finished.isoformat(timespec="seconds")}
    return {"last_run": last_run, **whole, "failures": failures, **codes}
