"""Which shares of the samples a `reliability` allows to break a limit."""

import numpy as np
import pytest

from pipesweep.studies.samples.settings import Sampling


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(("reliability", "most"), [(0.8, 200), (0.9, 100), (0.95, 50), (1, 0)])
def test_exactly_the_allowed_share_is_reliable(reliability, most, dtype):
    shares = (np.array([most, most + 1, np.nan]) / 1000).astype(dtype)
    assert Sampling(reliability=reliability).allows(shares).tolist() == [True, False, False]
