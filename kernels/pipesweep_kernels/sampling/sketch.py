"""A histogram of fixed size that needs no range in advance, and merges exactly.

A value's key is its bit pattern, which grows with it. A bin is a run of 2**k keys, with the
least k at which BINS bins span the lowest and highest value seen. Bins of different k nest, so
the counts depend only on the values, never on their order or on how they were split.

A sketch is a row of `counts` and a row of `ends`: its lowest and highest value, or (inf, -inf).
"""

import math

import numpy as np
from numba import int64, uint32, uint64

from ..machine.jit import array_kernel, inline
from ..machine.simd_math import INF, NAN, bits, from_bits

BINS = 4096
# Values nearer to 0 than this share two bins. Otherwise one zero would add 300 decades to the span.
TINY = 2.0**-40
_TINY_BITS = (1023 - 40) << 52
_RUN, _LEAP = 1024, 64


@inline
def key_of(x: float) -> int:
    word = int64(bits(x + 0.0))  # adding 0 turns -0 into 0
    return max((word & 0x7FFFFFFFFFFFFFFF) - _TINY_BITS, 0) ^ (word >> 63)


@inline
def _edge(key: int) -> float:
    """The lower end of the values with this key."""
    size = from_bits(uint64(abs(key) + _TINY_BITS))
    return 0.0 if key == 0 else size if key > 0 else -size


@inline
def scale_of(low: float, high: float) -> tuple[int, int, int]:
    """k, the first bin's key over 2**k, and the number of bins in use."""
    first, last, k = key_of(low), key_of(high), 1
    while (last >> k) - (first >> k) >= BINS:
        k += 1
    return k, first >> k, (last >> k) - (first >> k) + 1


@inline
def widen(counts: np.ndarray, ends: np.ndarray, low: float, high: float) -> None:
    """It only indexes, so pointers serve as well as arrays."""
    low, high = min(low, ends[0]), max(high, ends[1])
    if ends[0] <= ends[1]:
        old_k, old_origin, used = scale_of(ends[0], ends[1])
        k, origin, _ = scale_of(low, high)
        first, last = old_origin >> (k - old_k), (old_origin + used - 1) >> (k - old_k)
        for j in range(used if k != old_k else 0):
            moved, counts[j] = counts[j], 0
            counts[((old_origin + j) >> (k - old_k)) - first] += moved
        if first != origin:
            for j in range(last - first, -1, -1):
                counts[uint64(j + first - origin)] = counts[uint64(j)]
            for j in range(first - origin):
                counts[j] = 0
    ends[0], ends[1] = low, high


@inline
def bin_of_positive(word: int, k: int, origin: int) -> int:
    """The keys of finite values above `TINY` are their bits, less a constant."""
    return (word - uint64((origin << k) + _TINY_BITS)) >> uint64(k)


@inline
def _count_positive(words: np.ndarray, k: int, origin: int, counts: np.ndarray) -> None:
    for i in range(words.size):
        counts[bin_of_positive(words[i], k, origin)] += 1


@inline
def _count_finite(values: np.ndarray, k: int, origin: int, counts: np.ndarray) -> None:
    slots = np.empty(_RUN, np.uint32)
    for start in range(0, values.size, _RUN):
        run, skipped = values[start : start + _RUN], 0
        for i in range(run.size):
            finite = abs(run[i]) < INF
            slots[i] = uint32(((key_of(run[i]) >> k) - origin) * finite)
            skipped += not finite
        for i in range(run.size):
            counts[slots[i]] += 1
        counts[0] -= skipped


@inline
def add_row(
    values: np.ndarray, low: float, high: float, whole: bool, counts: np.ndarray, ends: np.ndarray
) -> None:
    """Add the finite values, which reach from `low` to `high` and are all if `whole`."""
    if low <= high:
        widen(counts, ends, low, high)
        k, origin, _ = scale_of(ends[0], ends[1])
        if whole and low == high:
            counts[(key_of(low) >> k) - origin] += values.size
        elif whole and low > TINY:
            _count_positive(values.view(np.uint64), k, origin, counts)
        else:
            _count_finite(values, k, origin, counts)


@array_kernel
def merge(
    counts: np.ndarray, ends: np.ndarray, more_counts: np.ndarray, more_ends: np.ndarray
) -> None:
    """Add the sketches of the second pair to those of the first, row by row."""
    for row in range(counts.shape[0]):
        low, high = more_ends[row, 0], more_ends[row, 1]
        if low <= high:
            widen(counts[row], ends[row], low, high)
            own_k, own_origin, used = scale_of(low, high)
            k, origin, _ = scale_of(ends[row, 0], ends[row, 1])
            for j in range(used):
                counts[row, ((own_origin + j) >> (k - own_k)) - origin] += more_counts[row, j]


@inline
def _total(counts: np.ndarray) -> int:
    total = 0
    for j in range(counts.size):
        total += counts[j]
    return total


@array_kernel
def read_ranks(
    counts: np.ndarray, ends: np.ndarray, ranks: np.ndarray, found: np.ndarray, errors: np.ndarray
) -> None:
    """Estimate each row's values of these rising ranks, counted from 1, with a bound on each."""
    for row in range(counts.shape[0]):
        low, high, mine = ends[row, 0], ends[row, 1], counts[row]
        found[row, :], errors[row, :] = NAN, NAN
        if low > high:
            continue
        k, origin, used = scale_of(low, high)
        j, below = 0, 0
        for q in range(ranks.shape[1]):
            rank = ranks[row, q]
            while j < used:
                passed = below + _total(mine[j : j + _LEAP])
                if passed >= rank:
                    break
                j, below = min(j + _LEAP, used), passed
            while j < used and below + mine[j] < rank:
                below += mine[j]
                j += 1
            if j == used:
                break
            left = max(_edge((origin + j) << k), low)
            right = min(_edge((origin + j + 1) << k), high)
            if rank == 1:
                right = left
            elif j == used - 1 and rank == below + mine[j]:
                left = right
            value = left + (right - left) * (rank - below - 0.5) / mine[j]
            found[row, q], errors[row, q] = value, max(value - left, right - value)


@inline
def _octave(x: float) -> float:
    """The greatest power of 2 up to x."""
    return from_bits(bits(x) & uint64(0x7FF0000000000000))


@array_kernel
def read_histograms(
    counts: np.ndarray, ends: np.ndarray, heights: np.ndarray, edges: np.ndarray
) -> None:
    """Gather each sketch into bins of equal width. No edge cuts a bin, so counts are exact."""
    for row in range(counts.shape[0]):
        low, high = ends[row, 0], ends[row, 1]
        heights[row, :], edges[row, :] = 0.0, NAN
        if low > high:
            continue
        k, origin, used = scale_of(low, high)
        largest = _octave(max(abs(low), abs(high)))
        unit = max(largest * 2.0 ** (k - 52), 2.0 * TINY)  # every bin's width divides this
        if high - low < 1e-9 * largest:
            unit = max(unit, largest * 2.0**-12)  # a constant still needs a bar that shows
        first = math.floor(_edge(origin << k) / unit)
        spanned = math.ceil(_edge((origin + used) << k) / unit) - first
        step = -(-spanned // heights.shape[1])
        for bar in range(edges.shape[1]):
            edges[row, bar] = (first + bar * step) * unit
        start = 0
        for bar in range(heights.shape[1]):
            edge = edges[row, bar + 1]
            stop = min(((key_of(edge) + (edge < 0.0)) >> k) - origin, used)  # undoes `_edge`
            heights[row, bar], start = _total(counts[row, start:stop]), stop
