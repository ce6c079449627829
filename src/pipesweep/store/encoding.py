"""One chunk through its array's own codecs, in the calling thread.

zarr's way to write passes each chunk among three threads, which leaves a third of the time idle.
"""

import math
from collections.abc import Mapping
from typing import Any

import numcodecs
import numpy as np

from ..common.errors import InputError
from ..common.scratch import Scratch

BITS_ATTRIBUTE = "significant_bits"  # of the mantissa, in an array that is rounded to float32
MOST_DIGITS = 6
_SHUFFLES = ("noshuffle", "shuffle", "bitshuffle")


class Metadata:
    """An array's zarr.json, as far as coding its chunks needs."""

    def __init__(self, node: Mapping[str, Any]) -> None:
        is_text = node["data_type"] == "string"
        self.dtype = np.dtype(object if is_text else node["data_type"]).newbyteorder("<")
        self.fill_value = self.dtype.type(node["fill_value"])
        self.shape = tuple(node["shape"])
        self.chunks = tuple(node["chunk_grid"]["configuration"]["chunk_shape"])
        self.dimension_names = tuple(node.get("dimension_names") or ())
        self.attributes = node["attributes"]
        self.codecs = [_codec(codec) for codec in node["codecs"] if codec["name"] != "bytes"]


def _codec(described: Mapping[str, Any]) -> Any:
    settings = dict(described.get("configuration", {}), id=described["name"])
    if "shuffle" in settings:
        settings["shuffle"] = _SHUFFLES.index(settings["shuffle"])
    return numcodecs.get_codec(settings)


def bits_for(digits: int) -> int:
    """The fewest that keep the relative error, float32's own included, within 10^-digits."""
    return math.ceil(-math.log2(10.0**-digits - 2.0**-23)) - 1


def narrowed(name: str, values: np.ndarray, dtype: str) -> np.ndarray:
    """The values in the type in which they are stored, unless that would lose one."""
    try:
        with np.errstate(over="raise"):
            return values.astype(dtype, copy=False)
    except FloatingPointError:
        raise InputError(
            f"{name} exceeds 3e38, the most that float32 holds. Check it, or leave out dtype."
        ) from None


def _rounded(values: np.ndarray, bits: int, scratch: Scratch) -> np.ndarray:
    """Floats whose last bits are zero, and so compress."""
    single = scratch.empty("rounded", values.shape, np.float32)
    try:
        with np.errstate(over="raise", under="raise"):
            np.copyto(single, values, casting="same_kind")
    except FloatingPointError:
        raise InputError(
            "A result lies outside 1e-38 to 3e38, which digits cannot store. Leave out digits."
        ) from None
    words, dropped = single.view(np.uint32), 23 - bits
    words += np.uint32(1 << dropped - 1)  # the NaNs of arithmetic have no low bits to carry
    words &= np.uint32(2**32 - (1 << dropped))
    return single


def encode(metadata: Metadata, values: np.ndarray, scratch: Scratch) -> np.ndarray:
    """The stored bytes of a chunk. One at the array's edge is padded with the fill value."""
    dtype, bits = metadata.dtype, metadata.attributes.get(BITS_ATTRIBUTE)
    whole = _rounded(values, bits, scratch) if bits else np.asarray(values, dtype)
    if dtype.kind == "f" and np.isnan(whole.flat[0]) and np.isnan(whole).all():
        whole = np.full(metadata.chunks, np.nan, dtype)  # of NaN's many spellings, the fill's
    elif whole.shape != metadata.chunks:
        part, whole = whole, scratch.empty(str(dtype), metadata.chunks, dtype)
        whole[tuple(map(slice, values.shape))] = part
        for axis, size in enumerate(values.shape):
            whole[(*[slice(None)] * axis, slice(size, None))] = metadata.fill_value
    content: Any = whole.ravel()
    for codec in metadata.codecs:
        content = codec.encode(content)
    return np.frombuffer(content, np.uint8)


def decode(metadata: Metadata, stored: Any) -> np.ndarray:
    """The inverse of `encode`, with the padding left on. Damage may raise ValueError."""
    try:
        for codec in reversed(metadata.codecs):
            stored = codec.decode(stored)
    except RuntimeError as error:
        raise ValueError(error) from None
    is_text = metadata.dtype == object
    return (stored if is_text else np.frombuffer(stored, metadata.dtype)).reshape(metadata.chunks)
