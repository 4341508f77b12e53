"""Bringing pruned scans back, for an export or a recogniser."""

from collections.abc import Iterable

from deslant_core.errors import SourceError
from deslant_core.formats import PageRow, scan_path
from deslant_core.settings import Settings

from ..catalogue import Catalogue
from ..output import RunInfo
from ..workspace import Workspace
from .access import Access, Link, Reach
from .fetcher import Fetcher, Wish
from .opening import source_at
from .store import Store


def pruned_among(workspace: Workspace, rows: Iterable[PageRow]) -> set[str]:
    """The names of these pages' scans, as far as they are not here."""
    return {row.source for row in rows if row.image and not scan_path(workspace.fetched_scans, row).exists()}


def bring_back(catalogue: Catalogue, info: RunInfo, names: set[str]) -> list[str]:
    """Fetch these scans again, as the run did, into a folder that is claimed. Returns why some are still missing."""
    assert info.source
    settings = Settings.model_validate(
        {name: own for name, own in info.settings.items() if name in Settings.model_fields}
    )
    link = Link(info.source.address, Reach[info.source.reach], info.source.bucket)
    try:
        with source_at(link, Access(settings, info.source.home)) as source:
            if source is None:
                return [f"{link.shown} is no longer there"]
            wishes = [Wish(item) for item in source.contents().items if item.link and item.name in names]
            fetcher = Fetcher(info.name, source, Store(catalogue), wishes)
            fetcher.run(is_last_try=True)
    except SourceError as error:
        return [str(error)]
    if fetcher.error:
        raise fetcher.error
    gone = sorted(names - {wish.item.name for wish in wishes})
    return [f"{own.item.name}: {own.error}" for own in fetcher.arrivals if own.error] + [
        f"{name} is no longer in {link.shown}; run again first" for name in gone
    ]
