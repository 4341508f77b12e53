"""Operations on images, ink and coordinates that know nothing of pages or papers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
