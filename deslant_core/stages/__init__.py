"""The stages of a page, a module or a folder for each. `table` gives their order."""

from .in_memory import estimate_page_slant, process_page
from .page_slant import SlantMeasure
from .table import MEASURING, STAGES, WRITE, Results, Stage

__all__ = ["MEASURING", "STAGES", "WRITE", "Results", "SlantMeasure", "Stage", "estimate_page_slant", "process_page"]
