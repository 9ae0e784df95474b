"""Atlantic salmon stock assessment and catch advice.

The public API is the list of names in ``__init__.pyi``. Each is imported on first use, which keeps
the command line quick to start.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
