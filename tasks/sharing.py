"""Work on a list that other processes may take parts of."""

from collections.abc import Callable
from typing import Any

#: Is given a part of the list, and a way to ask whether the work is still wanted.
Work = Callable[[list[Any], Callable[[], bool]], None]
#: Has the work done for all of a list.
Sharing = Callable[[Work, list[Any]], None]


def unshared(work: Work, items: list[Any]) -> None:
    """All of it in this process."""
    if items:
        work(items, lambda: True)
