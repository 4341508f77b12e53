"""Getting bytes from a disk, a web server or a bucket, as far as whoever named the address may lead."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
