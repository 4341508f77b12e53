"""The structure of a page: its leaves, zones and tables, and the order in which its lines are read."""

from .arrangement import Arranger, Place
from .order import LEVEL

__all__ = ["LEVEL", "Arranger", "Place"]
