"""The ground along a line: the level of the pipe at each chainage."""

import functools
import json
import zlib
from typing import TYPE_CHECKING, Any

import numpy as np

from ..common.text import count_of
from .own_tables import Described

if TYPE_CHECKING:
    from pipesweep_kernels.sizing.ground import Ground

REACH_AXIS = "reach"


class Profile:
    """Make one with `read_profile`. Chainages rise, and the pump stands at the first."""

    currency = None

    def __init__(self, chainage: np.ndarray, elevation: np.ndarray) -> None:
        self.chainage, self.elevation = chainage + 0.0, elevation + 0.0
        self._hash = zlib.crc32(self.chainage.tobytes() + self.elevation.tobytes())

    def __len__(self) -> int:
        return self.chainage.size

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Profile)
            and np.array_equal(self.chainage, other.chainage)
            and np.array_equal(self.elevation, other.elevation)
        )

    def __reduce__(self) -> tuple:
        return Profile, (self.chainage, self.elevation)

    @property
    def length(self) -> float:
        return float(self.chainage[-1] - self.chainage[0])

    @property
    def in_words(self) -> str:
        return f"profile of {count_of(len(self), 'point')}"

    @functools.cached_property
    def ground(self) -> "Ground":
        """The few points that can ever govern."""
        from pipesweep_kernels.sizing.ground import Ground
        from pipesweep_kernels.sizing.hulls import Hull

        levels, shares = self.elevation, (self.chainage - self.chainage[0]) / self.length
        return Ground(Hull.of(levels[1:-1], shares[1:-1]), Hull.of(-levels[::-1], -shares[::-1]))

    @property
    def corners(self) -> np.ndarray:
        """The positions of those points, and of the ends."""
        shares = np.concatenate([self.ground.summits.shares, -self.ground.dips.shares, [0, 1]])
        return np.unique(np.searchsorted((self.chainage - self.chainage[0]) / self.length, shares))

    def describe(self) -> dict[str, Any]:
        """The table as JSON data, from which `read_profile` makes it again."""
        described = Described(self._columns())
        described.json = self._json
        return described

    def _columns(self) -> dict[str, list[float]]:
        return {"chainage": self.chainage.tolist(), "elevation": self.elevation.tolist()}

    @functools.cached_property
    def _json(self) -> str:
        return json.dumps(self._columns())
