"""The cases that the benchmarks share, and a fresh process for memory figures."""

import subprocess
import sys

import numpy as np

ECONOMICS = {
    "length": 1000.0,
    "efficiency": 0.7,
    "hours": 6000.0,
    "price_exponent": 1.3,
    "interest_rate": 0.06,
    "lifetime": 30.0,
}
WATER_MAIN = {
    **ECONOMICS,
    "flow": 0.05,
    "density": 998.0,
    "viscosity": 1e-3,
    "roughness": 4.5e-5,
    "energy_price": 0.12,
    "pipe_price": 900.0,
}
GAS_MAIN = {
    **ECONOMICS,
    "model": "gas",
    "molar_mass": 0.018,
    "heat_capacity_ratio": 1.3,
    "viscosity": 1.2e-5,
    "temperature": 288.15,
    "length": 80e3,
    "pipe_price": 900.0,
}


def log_uniform(rng, low, high, count):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def turbulent_cases(count):
    """Unrelated lines: six inputs differ from each case to the next."""
    rng = np.random.default_rng(1)
    return {
        **ECONOMICS,
        "flow": log_uniform(rng, 2e-3, 2.0, count),
        "density": rng.uniform(700, 1200, count),
        "viscosity": log_uniform(rng, 3e-4, 3e-3, count),
        "roughness": log_uniform(rng, 1.5e-6, 5e-4, count),
        "energy_price": rng.uniform(0.04, 0.4, count),
        "pipe_price": rng.uniform(400, 2000, count),
    }


def peak_memory(code):
    """Run Python code in a new process, and return its peak resident memory in MiB."""
    # Not ru_maxrss: a child inherits that from this process.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    ran = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"], check=True, stdout=subprocess.PIPE, text=True
    )
    return int(ran.stdout.split()[-1]) / 1024


def grid_study(points, **inputs):
    """Optima over four axes, for a power of ten (or twice one) of points. Solves each."""
    axes = {"flow": (2e-3, 2.0), "density": (700, 1200), "energy_price": (0.04, 0.4)}
    count = 10 ** int(np.log10(points) / 4 + 0.26)
    swept = {name: {"from": a, "to": b, "count": count} for name, (a, b) in axes.items()}
    if points > count**3:
        swept["pipe_price"] = {"from": 400, "to": 2000, "count": points // count**3}
    return {"outputs": ["diameter"], "direct": True, "inputs": WATER_MAIN | swept | inputs}
