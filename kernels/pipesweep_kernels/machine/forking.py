"""Whether `ahead` may fork. It imports nothing, so that a command can set it before numba loads.

Only our own commands do: a user's program may hold threads and handles that a copy would harm.
"""

allowed = False
