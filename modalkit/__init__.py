"""Design compliant mechanisms by the modal approach of Kirmse, Campanile and Hasse.

The public interface is listed in __init__.pyi. Each name is imported when it is first used.
"""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
