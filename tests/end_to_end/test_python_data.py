"""The data of pandas, xarray, NumPy and PyYAML in a deck, and names of files that start with ~."""

import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import harness
import tumble
from harness import SMALL, deck
from tumble.decks import DeckFiles
from tumble.plot import main as plot

pytestmark = pytest.mark.timeout(harness.TIME_OUT)

TIME, STIFFNESS = [0, 0.25, 2], [1.0, 2.5, 3.0]
ELAPSED = pd.to_timedelta(TIME, unit="s")
DATES = pd.Timestamp("2024-03-31 00:59:59", tz="UTC") + ELAPSED  # Berlin's clocks jump within it


def series(index=TIME, name="time", values=STIFFNESS, **options):
    return pd.Series(values, pd.Index(index, name=name), name="stiffness", **options)


def with_table(**keys):
    return {
        "initial": {"stiffness": 1, "speed": 0, "diffusivity": 1, "tumble_rate": 1},
        "target": {"stiffness": 3},
        "protocols": {"p": {"type": "table", **keys}},
    }


def written(whole):
    """The deck as the program gets it."""
    return yaml.safe_load(DeckFiles(whole, Path(), Path("result.h5")).path.read_text())


def table_of(**keys):
    protocol = written(with_table(**keys))["protocols"]["p"]
    columns = pd.read_csv(protocol["file"]).rename(columns={"time (s)": "time"})
    return columns.to_dict("list"), protocol.get("duration")


@pytest.mark.parametrize(
    "keys",
    [
        {"stiffness": series()},
        {"stiffness": series(), "duration": 2},
        {"stiffness": series(name="t")},
        {"stiffness": series(name=None)},
        {"stiffness": series(pd.Index(TIME, object), None), "duration": 2},
        {"stiffness": series(["0", "0.25", "2"], None), "duration": 2},
        {"stiffness": series(), "scale": {"time": 3}, "duration": 6},
        {"stiffness": series(ELAPSED, None), "duration": pd.Timedelta(seconds=2)},
        {"stiffness": series(DATES, "stamp")},
        {"stiffness": series(DATES.tz_convert("Europe/Berlin"))},
        {"stiffness": series(DATES.tz_localize(None))},
        {"stiffness": series(dtype="Float64")},
        {"stiffness": series(dtype=object)},
        {"stiffness": series([7, 7.5, 11]), "time": TIME},
        {"stiffness": series([0, 0.0833, 0.6667]), "time": TIME},
        {"stiffness": series(DATES), "time": TIME},
        {"stiffness": series(DATES.astype(str)), "time": TIME},
        {"columns": series(DATES).to_frame().assign(time=TIME)},
        {"columns": series([7, 8, 9], "t").to_frame().assign(time=TIME)},
        {"stiffness": series().to_xarray()},
        {"stiffness": xr.DataArray(STIFFNESS, {"control_time": TIME})},
        {"stiffness": xr.DataArray(STIFFNESS, {"time": ("row", TIME)}, "row")},
        {"columns": series()},
        {"columns": series().to_xarray()},
        {"columns": {"stiffness": series()}},
        {"columns": series(ELAPSED, None).to_frame()},
        {"columns": series().to_frame().assign(run=1).set_index("run", append=True)},
        {"columns": series().reset_index().convert_dtypes()},
        {"columns": series().reset_index().to_records(index=False)},
        {"columns": series(ELAPSED).to_xarray().to_dataset().assign_coords(run=4)},
        {"time": ELAPSED.to_numpy("timedelta64[ns]"), "stiffness": STIFFNESS},
        {"time": list(ELAPSED.to_numpy("timedelta64[ms]")), "stiffness": STIFFNESS},
        {"time": list(ELAPSED.to_pytimedelta()), "stiffness": STIFFNESS},
        {"time": list(DATES.tz_convert("Europe/Berlin").to_pydatetime()), "stiffness": STIFFNESS},
        yaml.safe_load("{time: [0, 25e-2, 2], stiffness: [1e0, 2.5, 3]}"),
        {"time": [0, Fraction(1, 4), Decimal(2)], "stiffness": [np.array(1), 2.5, np.int8(3)]},
    ],
)
def test_a_table_keeps_its_times(keys):
    assert table_of(**keys) == ({"time": TIME, "stiffness": STIFFNESS}, None)


@pytest.mark.parametrize(
    "keys",
    [
        {"stiffness": pd.Series(STIFFNESS)},
        {"stiffness": series([10, 11, 12], "frame")},
        {"stiffness": series([2, 0, 1], None)},
        {"stiffness": series(["0", "1", "end"], None)},
        {"stiffness": series(["a", "b", "c"], None)},
        {"stiffness": series(["0", "0,5", "1"], None)},
        {"stiffness": series(["2024-02-28", "2024-02-29", "2024-03-01"], None)},
        {"stiffness": series([datetime.time(9, minute) for minute in (0, 5, 10)], None)},
        {"stiffness": series([0, 0.5, 1], None)},
        {"stiffness": series([0, 2, 4]), "interpolation": "step"},
        {"stiffness": xr.DataArray(STIFFNESS)},
    ],
)
def test_rows_with_no_other_times_are_spread_over_the_duration(keys):
    assert table_of(**keys, duration=6) == ({"stiffness": STIFFNESS}, 6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stiffness": series(), "duration": 5}, "Remove 'duration'"),
        ({"stiffness": series([0, 1, 2]), "duration": 5}, "Remove 'duration'"),
        ({"stiffness": series(name="seconds")}, "index seconds may be the time"),
        ({"stiffness": series([0, 1, 5], None), "duration": 5}, "index may be the time"),
        ({"stiffness": series(), "speed": series([0, 1, 2])}, "different times"),
        ({"time": TIME, "stiffness": series(), "speed": series([0, 1, 2])}, "different times"),
        ({"time": [0, 1, 2], "stiffness": series()}, "time and the index of stiffness"),
        ({"time": [0, 1, 2], "stiffness": series(DATES)}, "time and the index of stiffness"),
        ({"time": [0, 1, 2], "stiffness": series([2, 1, 0])}, "time and the index of stiffness"),
        ({"stiffness": series(), "scale": {"time": 3}, "duration": 2}, "from 0 to 6"),
        ({"stiffness": series(DATES), "speed": series(DATES + ELAPSED[1])}, "different times"),
        ({"stiffness": series(values=[1, None, 3], dtype="Float64")}, "index 1 is missing"),
        ({"stiffness": series(values=[1, 2, None], dtype="Int64")}, "index 2 is missing"),
        ({"stiffness": [1, None, pd.NA]}, "index 1 is missing"),
        ({"stiffness": np.ma.masked_equal([1, 2], 2)}, "index 1 is missing"),
        ({"stiffness": series([DATES[0], pd.NaT, DATES[2]])}, "index: the value at index 1"),
        ({"stiffness": [1, "0,5"]}, "index 1 is '0,5'"),
        ({"stiffness": [1, 2j]}, "index 1 is 2j"),
        ({"stiffness": DATES}, "only the time column"),
        ({"time": np.array([0, 1], "timedelta64[M]")}, "no fixed length"),
        ({"columns": series().to_frame(), "stiffness": STIFFNESS}, "given twice"),
        ({"duration": DATES[0]}, "duration: a date"),
        ({"duration": np.datetime64("2024-01-01", "ns")}, "duration: a date"),
        ({"duration": pd.NA}, "duration: this value is missing"),
    ],
)
def test_doubtful_data_is_refused_with_its_place(keys, message):
    with pytest.raises(tumble.InputError, match=f"^deck: protocols.p.*{message}"):
        written(with_table(**keys))


@pytest.mark.parametrize(
    "index",
    [
        ["2024-01-01 00:00:00", "2024-01-01 00:00:00.25", "2024-01-01 00:00:02"],
        ["00:00:00", "00:00:00.25", "00:00:02"],
        ["00:00:00", None, "00:00:02"],
        ["01/02/2024", "02/02/2024", "09/02/2024"],
        ["0", "0,25", "2"],
        DATES.time,
        DATES.astype(str),
        ELAPSED.astype(str),
    ],
)
def test_uneven_times_as_text_are_not_spread_evenly(index):
    with pytest.raises(tumble.InputError, match=r"p.stiffness: its index .*pandas.to_datetime"):
        table_of(stiffness=series(index, None), duration=2)


@pytest.mark.parametrize(
    ("stem", "kept"), [("r" * 232, "r" * 232), ("r" * 252, "r" * 232), ("€" * 84, "€" * 77)]
)
def test_a_table_fits_beside_a_result_with_a_long_name(stem, kept):
    DeckFiles(with_table(stiffness=series()), Path(), Path(f"{stem}.h5"))
    [table] = Path().glob("*.csv")
    assert table.name.startswith(f"{kept}.table-")


def test_periods_are_times():
    periods = pd.period_range("2024", periods=3, freq="min")
    assert table_of(stiffness=series(periods, None))[0]["time"] == [0, 60, 120]


def test_an_unknown_column_is_to_be_renamed():
    with pytest.raises(tumble.InputError, match=r"protocols.p: the column 'when' .* Rename it"):
        tumble.design(with_table(when=TIME, stiffness=STIFFNESS))


def test_durations_are_seconds_anywhere_in_a_deck():
    for two in (
        np.timedelta64(2_000_000_000, "ns"),
        np.array(2000, "timedelta64[ms]"),
        xr.DataArray(ELAPSED.to_numpy("timedelta64[ns]"))[-1],
        pd.Timedelta(seconds=2),
        datetime.timedelta(seconds=2),
    ):
        assert written({"time": {"end": two}}) == {"time": {"end": 2}}
    for values in (ELAPSED, ELAPSED.to_numpy("timedelta64[ns]"), pd.array(TIME, "Float64")):
        assert written({"sweep": {"time.end": values}}) == {"sweep": {"time.end": TIME}}


def test_a_series_does_the_work_of_its_file(capsys):
    Path("k.csv").write_text("time,stiffness\n0,1\n0.25,2.5\n2,3\n")
    expected = tumble.design(with_table(file="k.csv"))["p"].attrs
    assert tumble.design(with_table(stiffness=series()))["p"].attrs == expected
    assert "warning" not in capsys.readouterr().err
    assert tumble.design(with_table(stiffness=series(ELAPSED)))["p"].attrs == expected
    assert "warning" in capsys.readouterr().err  # the deck's unit may not be the second


def test_a_tilde_is_the_home_folder(monkeypatch):
    home = Path("home").absolute()
    monkeypatch.setenv("HOME", str(home))
    deck(
        SMALL.replace("count: 3000", "count: 50, store: 5") + "solvers: particles", home / "d.yaml"
    )
    tumble.run("~/d.yaml", output=Path("~/r.h5"))
    tumble.design("~/d.yaml", protocol="smooth", output="~/k.csv")
    assert tumble.design(with_table(file="~/k.csv"))["p"].attrs["duration"] == 3.4
    tumble.export("~/r.h5", "~/r.gsd", protocol="smooth")
    tumble.movie(tumble.open("~/r.h5"), "~/r.gif", protocol="smooth")
    assert plot(["~/r.h5", "--figure=controls", "--output=~/r.png"]) == 0
    in_a_file = with_table(file="~/k.csv") | {"output": {"file": "~/s.h5"}}
    harness.tumble("steady", deck(yaml.safe_dump(in_a_file)))
    assert harness.files() == ["deck.yaml", "home"]
    assert {"r.gsd", "r.gif", "r.png", "s.h5"} < {path.name for path in home.iterdir()}
