"""Getting bytes from a disk, a web server or a bucket, as far as whoever named the address may lead."""

from typing import TYPE_CHECKING

from deslant_core.lazy import on_first_use

if TYPE_CHECKING:
    from .faults import FetchError, Stopped
    from .gateway import Access, Document
    from .keys import key_names, without_keys
    from .links import Link, Reach, as_parameter, is_url, link_to
    from .tokens import home_among
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Access",
    "Document",
    "FetchError",
    "Link",
    "Reach",
    "Stopped",
    "as_parameter",
    "home_among",
    "is_url",
    "key_names",
    "link_to",
    "without_keys",
]
