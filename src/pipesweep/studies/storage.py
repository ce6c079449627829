"""How a study asks for its results to be stored."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..common.errors import InputError, choose_folded, whole_number

DTYPES = ("float64", "float32")
CODECS = ("none", "lz4", "zstd")
STORAGE_KEYS = ("dtype", "codec", "digits", "block_points")
_BORE = re.compile(r"(robust_)?diameter(_(nominal|swing|samples|quantile|low|high))?")


@dataclass(frozen=True)
class Storage:
    dtype: str = "float64"
    codec: str = "none"  # compressing smooth floats saves a quarter and costs more than computing
    block_points: int | None = None
    digits: int | None = None
    has_sizes: bool = False  # then a bore names a size, and is never rounded

    def digits_of(self, name: str) -> int | None:
        """Those to which a result is rounded, if it is."""
        return None if self.has_sizes and _BORE.fullmatch(name) else self.digits

    @classmethod
    def described(cls, study: Mapping[str, Any]) -> "Storage":
        """The inverse of `describe`."""
        has_sizes = study["catalogue"] is not None
        return cls(study["dtype"], study["codec"], None, study.get("digits"), has_sizes)

    def describe(self) -> dict[str, Any]:
        rounded = {"digits": self.digits} if self.digits else {}
        return {"dtype": self.dtype, "codec": self.codec, **rounded}


def read_storage(document: Mapping[str, Any]) -> Storage:
    points, digits = document.get("block_points"), document.get("digits")
    if digits is not None:
        from ..store.encoding import MOST_DIGITS  # a Python call starts sooner without zarr

        if (digits := whole_number("digits", digits)) > MOST_DIGITS:
            raise InputError(
                f"digits must be from 1 to {MOST_DIGITS}, not {digits}. Leave it out to keep all."
            )
        if "dtype" in document:
            raise InputError("digits chooses how numbers are stored. Leave out dtype.")
    return Storage(
        choose_folded("dtype", document.get("dtype", Storage.dtype), DTYPES),
        choose_folded("codec", document.get("codec", "lz4" if digits else Storage.codec), CODECS),
        None if points is None else whole_number("block_points", points),
        digits,
        document.get("catalogue") is not None,
    )
