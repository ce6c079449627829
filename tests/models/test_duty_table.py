import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from pipesweep.models.duty_reading import read_duty
from pipesweep.models.duty_table import Duty

ROWS = [
    {"share": 3, "energy_price_factor": 1.5},
    {"share": 1, "flow_factor": "50 %", "efficiency": 0.6},
]
DUTY = Duty((0.75, 0.25), (1.0, 0.5), (1.5, 1.0), (None, 0.6))


def test_every_form_gives_the_same_duty(tmp_path):
    path = tmp_path / "duty.csv"
    path.write_text(
        "Period,Hours,Flow factor,energy_price_factor,Efficiency (%)\nday,18,,1.5,\nnight,6,0.5,,60"
    )
    for source in (ROWS, pd.DataFrame(ROWS), pd.DataFrame(ROWS).to_dict("list"), path, DUTY):
        assert read_duty(source) == DUTY
        assert hash(pickle.loads(pickle.dumps(read_duty(source)))) == hash(DUTY)


def test_periods_are_equal_without_shares():
    assert read_duty({"flow_factor": [1, 0.5, 0, 2]}).share == (0.25,) * 4


@pytest.mark.parametrize("count", [1, 3, 7, 49, 8784])
def test_a_described_duty_reads_back_to_the_last_digit(count):
    duty = read_duty({"share": np.random.default_rng(count).random(count)})
    assert read_duty(json.loads(json.dumps(duty.describe(), allow_nan=False))) == duty


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([{"share": 1}, {"shares": 1}], "row 2 of duty: 'shares'. Did you mean 'share'"),
        ([{"share": 1}, {"share": -1}], "row 2: share must be at least 0"),
        ([{"share": 1}, {"flow_factor": 2}], "row 2: the share is missing"),
        ([{"efficiency": 75}], "row 1: efficiency must be"),
        ([{"share": [1, 2]}], "cannot be swept"),
        ({"share": [0, 0]}, "sum to 0"),
        ({"share": [1, 0], "flow_factor": [0, 1]}, "no flow in any period"),
        ({"share": [1, 2], "flow_factor": [1]}, "differ in length"),
        ({"share": 1}, "must be a list"),
        ({"share": [1] * 105_409}, "105,409 periods"),
        ([], "no periods"),
        ([1, 2], "must be a list of rows"),
        (pd.DataFrame({"Meter": [1]}), "no column of flows"),
        ({"flow": [1], "flow_factor": [1]}, "both flow and flow_factor"),
        ({"flow": [1, None]}, "row 2: the flow is missing"),
        ({"energy_price": [0.1, -0.2]}, "average -0.05"),
        ({"flow": [1, 2], "energy_price": [0.2, -0.1]}, "earn back over a third"),
    ],
)
def test_a_bad_duty_is_refused(source, message):
    with pytest.raises(ps.InputError, match=message):
        read_duty(source)


def test_a_duty_under_people_s_titles(tmp_path):
    text = "Period,Hours per day,Demand multiplier,Rate,Pump eff (%),Head\n"
    (tmp_path / "duty.csv").write_text(text + "day,18,1,1.5,75,40\nnight,6,0.5,0.5,60,30\nTotal,24")
    columns = {"energy_price_factor": "Rate", "ignore": "Head"}
    with pytest.warns(UserWarning, match="left out as a total"):
        duty = read_duty({"file": tmp_path / "duty.csv", "columns": columns})
    assert (duty.share, duty.flow_factor) == ((0.75, 0.25), (1, 0.5))
    assert (duty.energy_price_factor, duty.efficiency) == ((1.5, 0.5), (0.75, 0.6))


def test_a_time_in_per_cent_is_a_share_and_any_other_is_doubted():
    factors = {"Flow factor": [1, 0.5]}
    assert read_duty(pd.DataFrame({"Time (%)": [75, 25], **factors})).share == (0.75, 0.25)
    with pytest.warns(ps.InputWarning, match='only names the periods.*share = { title = "Time'):
        assert read_duty(pd.DataFrame({"Time (h)": [18, 6], **factors})).share == (0.5, 0.5)


def test_a_flow_factor_of_100_is_doubted():
    with pytest.warns(ps.InputWarning, match="50 is 5000 %; for 50 %, write the unit"):
        read_duty(pd.DataFrame({"Flow factor": [100, 50]}))
