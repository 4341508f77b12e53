from .batch import COLLECTION_FLOW as COLLECTION_FLOW, TEXT_FLOW as TEXT_FLOW, Batch as Batch
from .fetching import fetch as fetch
from .finishing import (
    LAST_TASK_RUN as LAST_TASK_RUN,
    Opaque as Opaque,
    make_report as make_report,
    make_tables as make_tables,
)
from .jobs import Outcome as Outcome, PageJob as PageJob, ScanFile as ScanFile, stamp_of as stamp_of
from .planning import Planner as Planner, record_failure as record_failure
from .pruning import prune as prune
from .readers import (
    Checked as Checked,
    choose_reader as choose_reader,
    chosen_readers as chosen_readers,
    forget_reader as forget_reader,
    pages_by_reader as pages_by_reader,
)
from .readings import ReadJob as ReadJob, plan_reading as plan_reading
from .recognition import read_text as read_text
from .stages import correct as correct
from .steps import STEPS as STEPS
from .survey import sketch_pages as sketch_pages, survey_files as survey_files
from .warming import (
    COMPILING as COMPILING,
    warm_all_kernels as warm_all_kernels,
    warm_late_kernels as warm_late_kernels,
    warm_page_kernels as warm_page_kernels,
)
from .watchdog import (
    clear_tally as clear_tally,
    has_compiled as has_compiled,
    last_words as last_words,
    steps_counted as steps_counted,
)
from .workspace import (
    CATALOGUE as CATALOGUE,
    LOCK as LOCK,
    OWN_FOLDERS as OWN_FOLDERS,
    Workspace as Workspace,
    is_in_use as is_in_use,
    locked as locked,
    preview_paths as preview_paths,
)
