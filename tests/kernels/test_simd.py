"""The elementary functions, and the machine code of the hot loops."""

import importlib
import inspect
import platform
import re

import numba
import numpy as np
import pytest

from brute_force import EXACT
from pipesweep_kernels.machine import simd_math, single_math
from pipesweep_kernels.machine.hints import HintedCompiler
from pipesweep_kernels.machine.jit import OPTIONS
from pipesweep_kernels.machine.lanes import STEP_SIGNATURE
from pipesweep_kernels.machine.single import twin_function

RNG = np.random.default_rng(0)
NEAR_ZERO = RNG.choice([-1, 1], 1000) * 10 ** RNG.uniform(-20, -0.1, 1000)


@pytest.mark.parametrize(
    ("name", "exact", "points", "ulps"),
    [
        ("log", EXACT.log, np.r_[10 ** RNG.uniform(-300, 300, 1000), RNG.uniform(0.5, 2, 1000)], 2),
        ("exp", EXACT.exp, np.r_[RNG.uniform(-700, 700, 1000), NEAR_ZERO], 2),
        ("log1p", EXACT.log1p, NEAR_ZERO, 3),
        ("exprel", lambda x: EXACT.expm1(x) / x, np.r_[RNG.uniform(-50, 50, 1000), NEAR_ZERO], 6),
    ],
)
def test_elementary_functions_against_mpmath(name, exact, points, ulps):
    function = getattr(simd_math, name)
    callable_from_python = numba.njit(**OPTIONS)(lambda x: function(x))
    expected = np.array([float(exact(EXACT.mpf(x))) for x in points])
    found = np.array([callable_from_python(x) for x in points])
    np.testing.assert_array_max_ulp(found, expected, ulps)


def test_the_short_logarithm_against_mpmath():
    tops, bottoms = 10 ** RNG.uniform(-100, 100, (2, 1000))
    callable_from_python = numba.njit(**OPTIONS)(lambda a, b: simd_math.short_log_ratio(a, b))
    for top, bottom in zip(tops, bottoms, strict=True):
        assert abs(callable_from_python(top, bottom) - EXACT.log(EXACT.mpf(top) / bottom)) < 5e-12


HOT_STEPS = [
    "friction.colebrook._start",
    "friction.colebrook._misfit",
    "friction.colebrook._finish",
    "friction.swamee_jain._value",
    "friction.brkic_praks._value",
    "friction.power_law._value",
    "friction.churchill._value",
    "friction.law._bridge",
    "friction.hazen_williams._value",
    "sizing.loss_equation._guess",
    "sizing.loss_equation._misfit",
    "sizing.shortcuts._exact_bore",
    "sizing.newton._next_move",
    "sizing.rising._plain",
    "sizing.rising._pose_tangent",
    "sizing.whole_life.embodied",
    "sizing.whole_life.replacements",
    "sizing.heat.in_air",
    "sizing.heat.buried",
    "sizing.sizes.compete",
    "sizing.periods._add_with_slopes",
    "sizing.pump_curve._tangent_system",
    "sizing.pump_curve._move",
    "sizing.pump_line._at_its_speed",
    "sizing.gas._improve",
    "sizing.coefficients.capital_recovery",
]


def as_step(function):
    return numba.cfunc(STEP_SIGNATURE, pipeline_class=HintedCompiler, **OPTIONS)(function)


def function_at(path):
    module, name = path.rsplit(".", 1)
    return getattr(importlib.import_module(f"pipesweep_kernels.{module}"), name).function


@pytest.mark.parametrize("path", HOT_STEPS)
def test_hot_loops_are_vector_code_without_calls(path):
    function = function_at(path)
    compiled = as_step(function)
    code = compiled.inspect_llvm()
    assert not re.search(r"call .*@(llvm\.)?(log|exp|pow)[.(]|llvm\.x86", code)
    vector_loops = re.findall(r"^vector\.body\d*(?:\.i)?:", code, re.MULTILINE)
    assert len(vector_loops) >= (inspect.getsource(function).count("for i in range(count)") or 1)
    if platform.machine() == "x86_64":
        assembly = compiled._library.get_asm_str()
        assert re.search(r"mulpd|fmadd\d+pd", assembly) and "vmaskmov" not in assembly


@pytest.mark.parametrize(
    "path",
    [
        "sizing.shortcuts._second_bore",
        "sizing.shortcuts._newton",
        "sizing.loss_equation._misfit",
        "sizing.gas._saving",
        "sizing.rising._pose_tangent",
        "sizing.heat.buried",
        "friction.churchill._value",
        "friction.churchill._slopes",
        "friction.colebrook._finish",
        "friction.law._bridge",
        "sizing.periods._add_with_slopes",
    ],
)
def test_twins_are_vector_code_with_no_float64_arithmetic(path):
    twin = twin_function(function_at(path))
    code = as_step(twin).inspect_llvm()
    assert re.search(r"= f(mul|add) <\d+ x float>", code)
    assert not re.search(r"= f(mul|add|sub|div) (<\d+ x )?double|fmuladd\.(v\d+)?f64", code)


@pytest.mark.parametrize(
    ("name", "points", "tolerance"),
    [
        ("log", np.r_[10 ** RNG.uniform(-30, 30, 1000), RNG.uniform(0.5, 2, 1000)], {"atol": 2e-7}),
        ("exp", RNG.uniform(-10, 10, 1000), {}),
    ],
)
def test_float32_functions_against_numpy(name, points, tolerance):
    function, points = getattr(single_math, name), points.astype(np.float32)
    callable_from_python = numba.njit(**OPTIONS)(lambda x: function(x))
    expected = getattr(np, name)(points.astype(np.float64))
    found = [callable_from_python(x) for x in points]
    np.testing.assert_allclose(found, expected, rtol=4e-7, **tolerance)
