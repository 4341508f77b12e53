"""Makes and fine-tunes the line model. `deslant train` is its interface; `train` needs the `training` extra."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
