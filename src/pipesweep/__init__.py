"""The economic pipe diameter: where pipe cost plus pumping cost is least."""

import lazy_loader

__version__ = "0.3.0"

# The names in __init__.pyi load on first use, so that `pipesweep --help` imports no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
