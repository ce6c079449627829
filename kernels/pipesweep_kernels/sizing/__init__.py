"""The cost of a pipe, and the diameter or the catalogue size that makes it least."""

import importlib
import pkgutil

# All modules, so that their rows come in one order. See `lanes.declare_rows`.
for _name in sorted(module.name for module in pkgutil.iter_modules(__path__)):
    importlib.import_module(f".{_name}", __name__)
