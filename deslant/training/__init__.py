"""Trains the line model and the recogniser, for `deslant train` and `adapt`. Needs the `training` extra."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
