"""The two tasks that follow a collection's pages: its tables and its report."""

from pathlib import Path
from typing import Generic, TypeVar

from .batch import plain_task
from .output import Caption, write_tables
from .report import Summary, write_report
from .sharing import Sharing, unshared
from .workspace import Workspace

Value = TypeVar("Value")

#: The name of a collection's last task run.
LAST_TASK_RUN = "report"


class Opaque(Generic[Value]):
    """Keeps Prefect from visiting every element of a long argument or result."""

    def __init__(self, value: Value) -> None:
        self.value = value


@plain_task("tables", task_run_name="tables")
def make_tables(
    out: Path,
    page_ids: Opaque[list[str]],
    accepted: Opaque[dict[str, str]],
    unchanged: Opaque[set[str]],
    captions: Opaque[dict[str, Caption]],
) -> None:
    """Join the pages' records into the three tables."""
    write_tables(Workspace(out), page_ids.value, accepted.value, unchanged.value, captions.value)


@plain_task("report", task_run_name=LAST_TASK_RUN)
def make_report(out: Path, share: Sharing = unshared) -> Opaque[Summary]:
    """Build the report from the tables."""
    return Opaque(write_report(out, share))
