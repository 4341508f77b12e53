"""The lines' text: how it is imported and kept, which of several texts a line shows, and where its words lie."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
