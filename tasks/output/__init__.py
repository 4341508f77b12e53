"""What a run leaves for its users: each page's files, the three tables and `run.json`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
