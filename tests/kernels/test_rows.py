"""The rows that a step uses, and their places in a block."""

import subprocess
import sys

import pytest

from cases import ROOT
from pipesweep_kernels.machine.jit import inline
from pipesweep_kernels.machine.lanes import declare_rows, lane
from pipesweep_kernels.machine.program import Program
from pipesweep_kernels.machine.steps import step
from pipesweep_kernels.sizing import newton

KERNELS = ROOT / "kernels"
DECLARING = sorted(
    ".".join(path.relative_to(KERNELS).with_suffix("").parts)
    for path in KERNELS.rglob("*.py")
    if "\ndeclare_rows(" in path.read_text("utf-8")
)


def rows_after(modules):
    imports = f"import {', '.join(modules)}, pipesweep_kernels.machine.lanes as lanes"
    command = [sys.executable, "-c", f"{imports}; print(lanes._declared)"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_packages_alone_fix_the_place_of_every_row():
    places = rows_after(["pipesweep_kernels.sizing"])
    assert "law_friction" in places
    assert rows_after(DECLARING[::-1]) == places


def test_a_row_has_one_owner():
    with pytest.raises(LookupError, match="law_friction"):
        declare_rows("law_friction")


@inline
def mass_flow_of(case):
    return case.flow * case.density


@inline
def replace_power(p, value):
    p.power = 2.0 * value


def solve(function, **rows):
    return Program([step(function)], rows, ["power"])(rows)["power"]


def test_a_helper_may_give_its_lane_any_name():
    def power(block, count, parts):
        for i in range(count):
            p = lane(block, i)
            p.power = mass_flow_of(p)

    assert solve(power, flow=2.0, density=1000.0) == 2000.0


def test_a_helper_may_be_named_through_its_module():
    def power(p):
        p.power = newton.wall_exponent(p)

    assert solve(power, reynolds_slope=-0.25, roughness_slope=0.5) == 5.25


def test_a_row_that_the_code_hides_is_refused_each_time():
    def power(p):
        replace_power(p, p.power)

    for _ in range(2):
        with pytest.raises(LookupError, match=r"step power .* \['power'\]"):
            solve(power)
