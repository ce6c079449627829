"""The optimum as a user of `fluids` would find it: by scipy, or by a numba search."""

import math
import os

import numba
import numpy as np
from fluids.friction import Clamond
from scipy.optimize import minimize_scalar

os.environ.setdefault("NUMBA_FUNCTION_CACHE_SIZE", "0")  # or fluids.numba asks for IPython
import fluids.numba  # noqa: E402
import fluids.numba_vectorized  # noqa: E402

_clamond = fluids.numba.Clamond
_SLOWEST, _FASTEST = 0.1, 10.0  # m/s: a bracket that an engineer would know
_TOLERANCE = 1e-8
_SHRINK = (math.sqrt(5) - 1) / 2


def colebrook(reynolds, roughness):
    return fluids.numba_vectorized.Clamond(reynolds, roughness, False)


def coefficients(case):
    """For the cost `pipe D**n + pumping f / D**5` with `Re = scale / D`."""
    interest, flow = case["interest_rate"], case["flow"]
    charge = interest / (1 - (1 + interest) ** -case["lifetime"])
    rate = 8e-3 / math.pi**2 * case["length"] * case["hours"] / case["efficiency"]
    pumping = rate * case["energy_price"] * case["density"] * flow * flow * flow
    scale = 4 / math.pi * flow * case["density"] / case["viscosity"]
    return charge * case["length"] * case["pipe_price"], pumping, scale


def scipy_optimum(case):
    pipe, pumping, scale = coefficients(case)
    exponent, wall, swept = case["price_exponent"], case["roughness"], 4 / math.pi * case["flow"]
    bounds = math.sqrt(swept / _FASTEST), math.sqrt(swept / _SLOWEST)

    def cost(bore):
        bore = float(bore)  # arithmetic on a NumPy scalar is slower
        return pipe * bore**exponent + pumping * Clamond(scale / bore, wall / bore) / bore**5

    options = {"xatol": _TOLERANCE * bounds[0]}
    return minimize_scalar(cost, bounds=bounds, method="bounded", options=options).x


@numba.njit(fastmath=True, error_model="numpy")
def _cost(bore, pipe, pumping, scale, wall, exponent):
    inverse = 1 / bore
    friction = _clamond(scale * inverse, wall * inverse, False)
    return pipe * bore**exponent + pumping * friction * inverse**5


@numba.njit(fastmath=True, error_model="numpy")
def _golden_section(pipe, pumping, scale, wall, flow, exponent):
    best = np.empty(flow.size)
    for k in range(flow.size):
        line, swept = (pipe[k], pumping[k], scale[k], wall[k], exponent), 4 / math.pi * flow[k]
        low, high = math.sqrt(swept / _FASTEST), math.sqrt(swept / _SLOWEST)
        left, right = high - _SHRINK * (high - low), low + _SHRINK * (high - low)
        left_cost, right_cost = _cost(left, *line), _cost(right, *line)
        while high - low > _TOLERANCE * low:
            if left_cost < right_cost:
                high, right, right_cost = right, left, left_cost
                left = high - _SHRINK * (high - low)
                left_cost = _cost(left, *line)
            else:
                low, left, left_cost = left, right, right_cost
                right = low + _SHRINK * (high - low)
                right_cost = _cost(right, *line)
        best[k] = 0.5 * (low + high)
    return best


def golden_optimum(cases):
    wall, flow, exponent = cases["roughness"], cases["flow"], cases["price_exponent"]
    return _golden_section(*coefficients(cases), wall, flow, exponent)
