"""What an output folder knows of its pages, and how each page keeps its id and people's decisions when it moves."""

from .database import Catalogue
from .decisions import Decisions
from .entries import Acceptance, GivenLayout, Kept, KnownFile, KnownPage, Reader
from .identities import Identities, Sketcher
from .migration import migrate, open_catalogue
from .transfer import transfer_work
from .twins import find_twins

__all__ = [
    "Acceptance",
    "Catalogue",
    "Decisions",
    "GivenLayout",
    "Identities",
    "Kept",
    "KnownFile",
    "KnownPage",
    "Reader",
    "Sketcher",
    "find_twins",
    "migrate",
    "open_catalogue",
    "transfer_work",
]
