from .classifiers import Features as Features, classifiers_hash as classifiers_hash, probability as probability
from .detection import Found as Found, Leaf as Leaf, find_lines as find_lines
from .leaves import leaf_of as leaf_of
from .network import (
    LineNetwork as LineNetwork,
    load_network as load_network,
    model_bytes as model_bytes,
    model_hash as model_hash,
)
from .signals import (
    AXIS as AXIS,
    COARSE as COARSE,
    DIRECTION as DIRECTION,
    FAMILIAR as FAMILIAR,
    FINE as FINE,
    FOLD as FOLD,
    IN_TABLE as IN_TABLE,
    LAYOUT_CHANNELS as LAYOUT_CHANNELS,
    LEAF as LEAF,
    LOG_SIZE as LOG_SIZE,
    MIRRORED as MIRRORED,
    NO_OVERVIEW as NO_OVERVIEW,
    OVERVIEW as OVERVIEW,
    OVERVIEW_CHANNELS as OVERVIEW_CHANNELS,
    SIZE as SIZE,
    TEXT as TEXT,
    UNTOLD as UNTOLD,
    WRITING_CHANNELS as WRITING_CHANNELS,
    ZONES as ZONES,
    layout_cells as layout_cells,
    line_middles as line_middles,
    network_input as network_input,
    overview_input as overview_input,
)
from .tracing import FoundLine as FoundLine
