"""How a collection's scans reach the workers: from a folder all at once, or from a source as they are fetched."""

from .choosing import intake_of
from .interface import Run

__all__ = ["Run", "intake_of"]
