"""The two tasks that follow a collection's pages: its tables and its report."""

from typing import Generic, TypeVar

from .batch import plain_task
from .catalogue import Catalogue
from .planning import Plan
from .report import Summary, write_report
from .tables import update_tables

Value = TypeVar("Value")

#: The name of a collection's last task run.
LAST_TASK_RUN = "report"


class Opaque(Generic[Value]):
    """Keeps Prefect from visiting every element of a long argument or result."""

    def __init__(self, value: Value) -> None:
        self.value = value


@plain_task("tables", task_run_name="tables")
def make_tables(catalogue: Catalogue, plan: Opaque[Plan]) -> None:
    """Join the pages' records into the three tables."""
    update_tables(catalogue, plan.value.pages, plan.value.unchanged, plan.value.layouts)


@plain_task("report", task_run_name=LAST_TASK_RUN)
def make_report(catalogue: Catalogue) -> Opaque[Summary]:
    """Build the report from the tables."""
    return Opaque(write_report(catalogue))
