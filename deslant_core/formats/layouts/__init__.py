"""ALTO and PAGE. Both are read into one `Document`, which is laid on an image and written as either."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
