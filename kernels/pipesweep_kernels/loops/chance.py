"""Random numbers for one search, whose state is its own (SplitMix64)."""

import numpy as np

from .arrays import helper


@helper
def random_bits(seed: np.ndarray) -> np.int64:
    """63 of them."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    x = seed[0]
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((x ^ (x >> np.uint64(31))) >> np.uint64(1))


@helper
def random_share(seed: np.ndarray) -> float:
    """Above 0, and at most 1."""
    return (random_bits(seed) + 1.0) * 2.0**-63
