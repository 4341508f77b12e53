"""A page as PAGE and ALTO both describe it.

The fields hold what can cross from one format to the other. All else stays in each `source`, the element that was read,
from which a writer of the same format takes it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...imaging import Array
from ...text import Break
from .elements import Element, name_of


def _no_points() -> Array:
    return np.zeros((0, 2))


@dataclass(frozen=True)
class Reading:
    """Text that a line got after its layout. Each of its `words` has two opposite corners in the scan."""

    text: str
    origin: str
    confidence: float | None = None
    words: tuple[tuple[str, Array], ...] = ()
    direction: str | None = None
    begun: Break | None = None  # the word that its first one ends
    broken: Break | None = None  # the word that its last one begins


@dataclass(frozen=True)
class Part:
    """A region, line, word or glyph; or a space of the page, such as a margin. `kind` is PAGE's name, else ALTO's."""

    kind: str
    id: str
    outline: Array = field(default_factory=_no_points)
    baseline: Array = field(default_factory=_no_points)
    parts: tuple["Part", ...] = ()  # in reading order
    text: str | None = None
    types: tuple[str, ...] = ()  # the first is the one that editors show
    markup: str = ""  # in the notation of PAGE's `custom`
    language: str | None = None  # a BCP 47 code
    direction: str | None = None  # ltr, rtl, ttb or btt
    cell: tuple[int, ...] = ()  # in a table: row, column, and how many of each it spans
    confidence: float | None = None
    measured: tuple["Part", ...] = ()  # the words that were found in a line
    fault: str | None = None  # why coordinates could not be read
    source: Element | None = None
    reading: Reading | None = None  # its text and words then take the place of those in `source`

    @property
    def is_region(self) -> bool:
        """Of any kind."""
        return self.kind.endswith("Region")

    @property
    def lines(self) -> tuple["Part", ...]:
        """Its own, without those of nested regions."""
        return tuple(part for part in self.parts if part.kind == "TextLine")

    @property
    def regions(self) -> tuple["Part", ...]:
        """Those directly within it."""
        return tuple(part for part in self.parts if part.is_region)

    @property
    def is_text_block(self) -> bool:
        """Whether it is a text region, and not one that ALTO has for grouping others."""
        return self.kind == "TextRegion" and (self.source is None or name_of(self.source) != "ComposedBlock")

    @property
    def takes_lines(self) -> bool:
        """Whether writing is expected in this region itself."""
        return self.kind in ("TextRegion", "TableRegion") and not self.regions

    def walk(self) -> Iterator["Part"]:
        """Itself and all within it."""
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass(frozen=True)
class Document:
    """Regions in reading order. Ids are unique within it."""

    image_name: str
    width: float
    height: float
    regions: tuple[Part, ...] = ()
    spaces: tuple[Part, ...] = ()
    order: tuple[str, ...] = ()  # ids of regions, where the file lists them; nesting alone cannot say every order
    facts: tuple[tuple[str, str], ...] = ()  # metadata, by name
    source: Element | None = None  # the root, with this page alone
    number: int = 1  # of the page in its image file

    @property
    def is_alto(self) -> bool:
        """Whether it was read from ALTO."""
        return self.source is not None and name_of(self.source) == "alto"

    def walk(self) -> Iterator[Part]:
        """Every region, and all within them."""
        return (part for region in self.regions for part in region.walk())

    def ids(self) -> set[str]:
        """All that are taken."""
        given = () if self.source is None else self.source.iter("{*}*")
        return {part.id for part in self.walk()} | {e.get("ID") or e.get("id") or "" for e in given}

    def in_order(self) -> list[Part]:
        """Regions of every depth in reading order. In the file's list, a parent stands for its children."""
        rank = {name: at for at, name in reversed(list(enumerate(self.order)))}

        def ranked(regions: tuple[Part, ...], inherited: int) -> Iterator[tuple[int, Part]]:
            for region in regions:
                yield (own := rank.get(region.id, inherited)), region
                yield from ranked(region.regions, own)

        return [region for _, region in sorted(ranked(self.regions, len(self.order)), key=lambda pair: pair[0])]

    def odd_order(self) -> list[str]:
        """The ids of the regions with lines, in reading order, if that is not the order of their elements."""
        names = [region.id for region in self.in_order() if region.lines]
        return [] if names == [part.id for part in self.walk() if part.lines] else names
