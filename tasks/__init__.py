"""The Prefect tasks, and what they read, cache and write. Not a public interface."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .batch import COLLECTION_FLOW, TEXT_FLOW, Batch
    from .fetching import fetch
    from .finishing import LAST_TASK_RUN, Opaque, make_report, make_tables
    from .jobs import Outcome, PageJob, ScanFile, stamp_of
    from .planning import Planner, record_failure
    from .pruning import prune
    from .readings import plan_reading
    from .recognition import read_text
    from .sharing import Work, unshared
    from .stages import correct
    from .steps import STEPS
    from .survey import sketch_pages, survey_files
    from .tally import clear_tally, has_compiled, steps_counted
    from .warming import COMPILING, warm_all_kernels, warm_late_kernels, warm_page_kernels
    from .watchdog import last_words
    from .workspace import CATALOGUE, LOCK, OWN_FOLDERS, Workspace, locked, preview_paths
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "CATALOGUE",
    "COLLECTION_FLOW",
    "COMPILING",
    "LAST_TASK_RUN",
    "LOCK",
    "OWN_FOLDERS",
    "STEPS",
    "TEXT_FLOW",
    "Batch",
    "Opaque",
    "Outcome",
    "PageJob",
    "Planner",
    "ScanFile",
    "Work",
    "Workspace",
    "clear_tally",
    "correct",
    "fetch",
    "has_compiled",
    "last_words",
    "locked",
    "make_report",
    "make_tables",
    "plan_reading",
    "preview_paths",
    "prune",
    "read_text",
    "record_failure",
    "sketch_pages",
    "stamp_of",
    "steps_counted",
    "survey_files",
    "unshared",
    "warm_all_kernels",
    "warm_late_kernels",
    "warm_page_kernels",
]
