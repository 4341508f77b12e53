"""Counts and lists in messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """With the noun in the plural, unless there is one."""
    return f"{count} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[object], most: int = 5, between: str = ", ") -> str:
    """The first few, and how many more there are."""
    return between.join(map(str, names[:most])) + f" and {len(names) - most} more" * (len(names) > most)
