"""The flows, called from a user's own project that has `flows` and `tasks` of its own."""

import json
import subprocess
import sys

from support import by_source, documented, start, write_scan

#: Runs the manual's example, then the other ways in which a flow can end.
SCRIPT = """
import json, os, pickle
from pathlib import Path
import tasks
from flows.ingest import ingest
from deslant import ArchiveSummary, RunFailedError, archive_flow
from deslant_core import DeslantError

if __name__ == "__main__":
    told = {"mine": tasks.MINE, "collection": ingest(Path("root/a"), Path("out/a")).as_json()}
    try:
        archive_flow("root", "out", {"strength": 0.75})
    except RunFailedError as error:
        assert isinstance(pickle.loads(pickle.dumps(error)).summary, ArchiveSummary)
        told |= {"error": str(error), "archive": error.summary.as_json()}
    try:
        archive_flow("nowhere", "out")
    except DeslantError as error:
        told["missing"] = str(error)
    told["environment"] = sorted(os.environ)
    Path("told.json").write_text(json.dumps(told))
"""


def test_the_wheels_flows_are_subflows_without_any_server(installed, bare_env, tmp_path):
    for number in range(5):
        write_scan(tmp_path / "root" / "a" / f"{number}.png", lines=4 * (number == 0))
    (tmp_path / "root" / "a" / "torn.png").write_bytes((tmp_path / "root" / "a" / "0.png").read_bytes()[:5000])
    (tmp_path / "root" / "empty").mkdir()
    (tmp_path / "flows").mkdir()  # with no __init__.py, any installed package of that name would hide it
    (tmp_path / "flows" / "ingest.py").write_text(documented("python.md", "def ingest"))
    (tmp_path / "tasks.py").write_text("MINE = True")
    (tmp_path / "main.py").write_text(SCRIPT)
    env = bare_env | {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "240",
    }
    process = start("main.py", program=installed / "bin" / "python", env=env, cwd=tmp_path, stderr=subprocess.STDOUT)
    printed = process.communicate(timeout=400)[0]
    assert process.returncode == 0, printed
    assert printed.count("Starting temporary server") == 1
    told = json.loads((tmp_path / "told.json").read_text())
    one, whole = told["collection"], told["archive"]
    assert told["mine"] and by_source(tmp_path / "out" / "a")["0.png"]["status"] == "ok"
    assert (one["name"], one["pages"], one["blank"], one["failed"], one["processed"]) == ("a", 6, 4, 1, 6)
    assert (whole["pages"], whole["processed"], list(whole["errors"])) == (6, 0, ["empty"])
    assert told["error"] == "1 of 2 collections failed: empty" and "cannot list" in told["missing"]
    assert "MALLOC_TRIM_THRESHOLD_" not in told["environment"]


def test_a_checkouts_flows_load_beside_a_users_modules_and_only_when_asked_for(bare_env, tmp_path):
    for name in ("flows.py", "tasks.py"):
        (tmp_path / name).write_text("MINE = True")
    code = (
        "import sys, flows, deslant; assert not {'prefect', 'numpy', 'pydantic'} & set(sys.modules); "
        "from prefect.flows import load_flow_from_entrypoint as load; print(load('deslant.archive_flow').name); "
        "import tasks; print(deslant.collection_flow.name, flows.MINE, tasks.MINE)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], env=bare_env, cwd=tmp_path, text=True)
    assert printed.split() == ["deslant-archive", "deslant-collection", "True", "True"]
