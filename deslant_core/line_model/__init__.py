"""The learned line finder: its network, and how baselines and orientation are read from it."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .finding import Found, find_lines
    from .network import LineNetwork, load_network
    from .odds import Features, probability
    from .signals import (
        AXIS,
        COARSE,
        DIRECTION,
        FAMILIAR,
        FINE,
        LOG_SIZE,
        MIRRORED,
        SIZE,
        TEXT,
        UNTOLD,
        WRITING_CHANNELS,
        network_input,
    )
    from .tracing import FoundLine
    from .weights import model_bytes, model_hash
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "AXIS",
    "COARSE",
    "DIRECTION",
    "FAMILIAR",
    "FINE",
    "LOG_SIZE",
    "MIRRORED",
    "SIZE",
    "TEXT",
    "UNTOLD",
    "WRITING_CHANNELS",
    "Features",
    "Found",
    "FoundLine",
    "LineNetwork",
    "find_lines",
    "load_network",
    "model_bytes",
    "model_hash",
    "network_input",
    "probability",
]
