"""Scans that lie in no folder: the `kinds/` of source, the `access/` to them, and the store of what was fetched."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .access import Link, as_parameter, is_url, link_to
    from .fetcher import Arrival, Fetcher, Wish
    from .names import title_of
    from .opening import listed_by, open_source
    from .restoring import bring_back, pruned_among
    from .source import Contents, Item, Member, Members, Source, some
    from .store import Store, stored_path
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Arrival",
    "Contents",
    "Fetcher",
    "Item",
    "Link",
    "Member",
    "Members",
    "Source",
    "Store",
    "Wish",
    "as_parameter",
    "bring_back",
    "is_url",
    "link_to",
    "listed_by",
    "open_source",
    "pruned_among",
    "some",
    "stored_path",
    "title_of",
]
