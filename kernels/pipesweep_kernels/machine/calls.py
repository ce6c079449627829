"""Call a kernel whose arguments are whole numbers and the addresses of arrays.

It goes through ctypes, which releases the GIL. numba's own arrays would take 0.3 s to load.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from .jit import callback


@functools.cache
def compiled(function: Callable[..., None]) -> Any:
    count = function.__code__.co_argcount
    address = callback(function, types.void(*[types.int64] * count))
    return ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * count)(address)


def call(function: Callable[..., None], *arguments: Any) -> None:
    compiled(function)(*[x.ctypes.data if isinstance(x, np.ndarray) else x for x in arguments])
