from ..studies.calls import evaluate, grid, optimize  # noqa: F401  # FORWARD
