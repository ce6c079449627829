"""The cost of a pipe, and the diameter or the catalogue size that makes it least."""

# Every module that declares rows, so that they come in one order. See `lanes.declare_rows`.
from . import (
    band,
    cautions,
    coefficients,
    duty,
    every_size,
    gas,
    gas_limits,
    genereaux,
    known_bore,
    line,
    liquid,
    loss_equation,
    losses,
    neighbours,
    newton,
    optimum,
    pruning,
    rising,
    shortcuts,
    sizes,
    stations,
)
