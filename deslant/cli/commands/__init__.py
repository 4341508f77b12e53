"""A function for each command, from its arguments to its exit status. Each is imported only when it is run."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
