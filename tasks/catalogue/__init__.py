"""What an output folder knows of its pages, and how each page keeps its id and people's decisions when it moves."""

from .database import Catalogue
from .decisions import Decisions
from .entries import Acceptance, GivenLayout, Kept, KnownFile, KnownPage
from .identities import Identities, Sketcher
from .migration import open_catalogue
from .transfer import transfer_work

__all__ = [
    "Acceptance",
    "Catalogue",
    "Decisions",
    "GivenLayout",
    "Identities",
    "Kept",
    "KnownFile",
    "KnownPage",
    "Sketcher",
    "open_catalogue",
    "transfer_work",
]
