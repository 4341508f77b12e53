"""The learned line finder: its network, and how baselines and orientation are read from it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
