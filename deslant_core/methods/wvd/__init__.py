"""Slant by the Wigner-Ville distribution (WVD) of projection profiles, for one window or many."""

from .distribution import analytic, highest_peak
from .voting import MOST_WINDOWS, SHEARS, Vote, majority_vote, vote, vote_along
from .windows import WINDOW, spaced, spread

__all__ = [
    "MOST_WINDOWS",
    "SHEARS",
    "WINDOW",
    "Vote",
    "analytic",
    "highest_peak",
    "majority_vote",
    "spaced",
    "spread",
    "vote",
    "vote_along",
]
