"""What a run keeps in its output folder: the tables, their geometry, and what exports must remember. `formats` offers
it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
