from .errors import DeslantError as DeslantError
from .formats import open_results as open_results
from .methods import (
    deslant as deslant,
    estimate_local_slant as estimate_local_slant,
    estimate_skew as estimate_skew,
    estimate_slant as estimate_slant,
)
from .results import (
    LineResult as LineResult,
    PageResult as PageResult,
    PageSlant as PageSlant,
    WordResult as WordResult,
)
from .settings import Settings as Settings
from .stages import estimate_page_slant as estimate_page_slant, process_page as process_page
