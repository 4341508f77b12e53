"""Where text lies: the order of its words, their places in a line's image, and the line that it belongs to."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
