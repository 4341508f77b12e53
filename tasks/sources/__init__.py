"""Scans that lie in no folder: the `kinds/` of source, the `access/` to them, and the store of what was fetched."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
