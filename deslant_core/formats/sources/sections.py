"""A book's table of contents."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    """`pages` are the keys of its own pages, as the source knows them."""

    title: str
    pages: tuple[str, ...] = ()
    sections: tuple["Section", ...] = ()
