"""How a collection's scans reach the workers: from a folder all at once, or from a source as they are fetched."""

from .interface import Run
from .kinds import intake_of

__all__ = ["Run", "intake_of"]
