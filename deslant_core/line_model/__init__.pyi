from .classifiers import Features as Features, classifiers_hash as classifiers_hash, probability as probability
from .detection import Found as Found, find_lines as find_lines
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
    LOG_SIZE as LOG_SIZE,
    MIRRORED as MIRRORED,
    SIZE as SIZE,
    TEXT as TEXT,
    UNTOLD as UNTOLD,
    WRITING_CHANNELS as WRITING_CHANNELS,
    network_input as network_input,
)
from .tracing import FoundLine as FoundLine
