"""The Prefect flows, to call from your own, and the command line. The library is `deslant_core`."""

import lazy_loader

# Prefect takes seconds to import, so it waits until a flow is asked for.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
