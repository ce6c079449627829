"""The bits of `status`. Imports nothing, so that any layer may read it."""

INFEASIBLE = 1
MISSING_INPUT = 2
AT_LIMIT = 4
CATALOGUE_EDGE = 8
LAMINAR = 16
TRANSITIONAL = 32
OUTSIDE_FRICTION_RANGE = 64
NOT_COMPUTED = 128
