"""Surveys as people write them, and what does not go with a profile."""

import pandas as pd
import pytest

import pipesweep as ps
from mains import BY_LAW, HILL, PE
from pipesweep.models.profile_reading import read_profile

FOOT = 0.3048


def survey(tmp_path, text):
    (tmp_path / "survey.csv").write_text(text, encoding="utf-8")
    return tmp_path / "survey.csv"


@pytest.mark.parametrize(
    ("text", "end", "level"),
    [
        ("Chainage,GL (m AOD)\n0+000,10\n1+500.5,12", 1500.5, 12),
        ("Ch. (km);Ground level (m)\n0+000;10,5\nCh 1+500,25;12,5", 1500.25, 12.5),
        ("Station (ft),Elevation (ft)\n0+00,10\nSTA 15+00,12", 1500 * FOOT, 12 * FOOT),
        ("Point,KP,RL [m]\n1,0,10\n2,1.5,12", 1500, 12),
        ("Distance (m),Altitude (masl)\n0,10\n1+500,12", 1500, 12),
        ("chainage,elevation\n0 km,10 m\n1 mile,12 ft", 1609.344, 12 * FOOT),
    ],
)
def test_surveyors_titles_stations_and_units(tmp_path, recwarn, text, end, level):
    profile = read_profile(survey(tmp_path, text))
    assert (profile.chainage[-1], profile.elevation[-1]) == pytest.approx((end, level))
    assert not recwarn.list


def test_every_form_gives_one_profile(tmp_path):
    frame = pd.DataFrame(HILL["profile"])
    titled = frame.set_axis(["S", "Q"], axis=1)
    titled.to_excel(tmp_path / "survey.xlsx", index=False)
    stated = {
        "file": tmp_path / "survey.xlsx",
        "columns": {"chainage [m]": "S", "elevation [m]": "Q"},
    }
    stations = [f"{x // 1000}+{x % 1000:03}" for x in frame.chainage]
    forms = [frame, frame.to_dict("records"), frame.values, stated]
    forms.append(HILL["profile"] | {"chainage": stations})
    assert set(map(read_profile, forms)) == {read_profile(HILL["profile"])}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1\n900,2\n800,3", "row 4: the chainage goes back, from 900 m to 800 m"),
        ("0,1\n900,2\n900,3", "row 4: the chainage 900 m has a second level"),
        ("0,1", "has 1 point"),
        ("0,1\n500,\n900,3", "row 3.*empty"),
        ("0+000,1\n1+50,2", "row 3.*two ways"),
        ("0,100\n1.5,92\n3,140", "Check the unit"),
    ],
)
def test_a_faulty_survey_is_refused_by_row(tmp_path, rows, message):
    with pytest.raises(ps.InputError, match=message):
        read_profile(survey(tmp_path, "Chainage (m),Level (m)\n" + rows))


def test_stations_of_100_need_their_unit(tmp_path):
    with pytest.raises(ps.InputError, match="in feet or in metres"):
        read_profile(survey(tmp_path, "Station,Level (ft)\n0+00,1\n15+00,2"))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (BY_LAW | {"length": "6 km"}, "length is 6,000 m, and the profile is 7,000 m long"),
        (BY_LAW | {"length": [7000, 8000]}, "profile gives the length"),
        (BY_LAW | {"static_head": 5}, "profile gives the static head"),
        (BY_LAW | {"model": "gas"}, "gas model takes no profile"),
        (BY_LAW | {"profile": None, "length": 9}, "min_pressure_head needs a profile"),
        (BY_LAW | {"profile": 5}, "profile must be"),
        (BY_LAW | {"profile": {"chainage": [0, 1]}}, "one as long of elevation"),
        (BY_LAW | {"class_by_reach": True}, "needs a catalogue with a price and a pressure rating"),
        (PE | {"min_reach": 100}, "min_reach needs class_by_reach"),
        (PE | {"class_by_reach": "yes"}, "true or false"),
    ],
)
def test_what_does_not_go_with_a_profile(case, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(**case)


def test_a_length_that_agrees_changes_nothing(recwarn):
    assert ps.optimize(**BY_LAW, length="7 km").identical(ps.optimize(**BY_LAW))
    assert not recwarn.list


def test_a_network_refuses_a_profile():
    links = pd.DataFrame({"from": ["a"], "to": ["b"], "length": 200.0, "demand": 0.009})
    with pytest.raises(ps.InputError, match="network takes no input profile"):
        ps.size_network(links, PE["catalogue"], profile=HILL["profile"])
