"""From what the user named to its source."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path

from deslant_core.errors import SourceError
from deslant_core.formats.scans import EXTENSIONS, kind_of
from deslant_core.settings import Settings

from .access import Access, Link, home_among, link_to
from .kinds import KINDS
from .source import Place, Source

# A flow's parameter is only an address, and would be taken for the user's own word. Who listed it goes by context.
_listed: ContextVar[tuple[Link, str | None, Access] | None] = ContextVar("listed", default=None)


@contextmanager
def open_source(location: "str | os.PathLike[str]", settings: Settings) -> Iterator[Source | None]:
    """None for a folder or a scan, which are read where they lie."""
    listed = _listed.get()
    if listed and listed[0].keyless == os.fspath(location):
        link, access = listed[0], Access(settings, listed[1], listed[2])
    else:
        link = link_to(location)
        access = Access(settings, home_among([link]))
    with source_at(link, access) as source:
        yield source


@contextmanager
def source_at(link: Link, access: Access) -> Iterator[Source | None]:
    """It closes `access` when it is done."""
    with closing(access):
        link.check()
        place = Place(link, access)
        kind = None if link.path and _is_read_in_place(link.path) else next((k for k in KINDS if k.fits(place)), None)
        if kind:
            with closing(kind(place)) as source:
                yield source
        elif link.path:
            yield None
        else:
            raise SourceError(f"{link.shown} is no IIIF manifest, METS file or list of sources")


@contextmanager
def listed_by(archive: Source | None, link: Link, home: str | None) -> Iterator[None]:
    """Inside the block, this address leads no further than the archive may, and shares its hosts."""
    token = _listed.set((link, home, archive.access) if archive else None)
    try:
        yield
    finally:
        _listed.reset(token)


def _is_read_in_place(path: Path) -> bool:
    try:
        if not path.is_file() or path.suffix.lower() in EXTENSIONS:
            return True
        return path.suffix.lower() != ".zip" and kind_of(path) is not None
    except OSError:  # the run says what is wrong with it
        return True
