"""Write data/futures.csv from a made-up model of a town: python examples/make_futures.py

One economy drives each future. Where it thrives the town grows, and both energy and money cost
more, so the columns move together. In one future in six a factory comes too.
"""

from pathlib import Path

import numpy as np
import pandas as pd

COUNT = 2000

random = np.random.default_rng(1)
economy, growth, tariff, credit = random.normal(size=(4, COUNT))
has_factory = random.random(COUNT) < 1 / 6
futures = {
    "flow [L/s]": (42 * np.exp(0.12 * economy + 0.1 * growth) + 30 * has_factory).round(1),
    "energy_price [EUR/kWh]": (0.15 * np.exp(0.2 * economy + 0.25 * tariff)).round(3),
    "interest_rate [%]": (4.5 * np.exp(0.12 * economy + 0.2 * credit)).round(2),
}
pd.DataFrame(futures).to_csv(Path(__file__).parent / "data" / "futures.csv", index=False)
