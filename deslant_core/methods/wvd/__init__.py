"""Slant by the Wigner-Ville distribution (WVD) of projection profiles, for one window or many."""

from .distribution import analytic, highest_peak
from .voting import SHEARS, Vote, vote, vote_along
from .windows import WINDOW, spread

__all__ = ["SHEARS", "WINDOW", "Vote", "analytic", "highest_peak", "spread", "vote", "vote_along"]
