"""Running the program from Python."""

import os
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
import yaml

import harness
import tumble
from harness import AT_ONCE, ROOT, SMALL, STATES, assert_identical, deck, files, finish, wait_for

pytestmark = pytest.mark.timeout(harness.TIME_OUT)


def small(**changes):
    return yaml.safe_load(SMALL) | changes


def with_table(**keys):
    """Passive particles, whose stiffness goes from 1 to 3."""
    return {
        "initial": {"stiffness": 1, "speed": 0, "diffusivity": 1},
        "target": {"stiffness": 3},
        "protocols": {"p": {"type": "table", **keys}},
    }


def test_a_dict_gives_what_its_file_gives(capsys):
    harness.tumble("run", deck(), "-o", "program.h5")
    numbers = small(particles={"count": np.int64(3000), "work": np.True_})
    numbers["initial"] |= {"tumble_rate": np.float32(0.2), "speed": xr.DataArray(5.0)}
    numbers["solvers"] = np.array(["particles", "pde"])
    result = tumble.run(numbers, ranks=2, output=Path("-a b.h5"))
    assert_identical("program.h5", "-a b.h5")
    assert result["protocols/smooth"].attrs["mean_work"] == pytest.approx(34.363505865)
    assert result.attrs["ranks"] == 2
    assert capsys.readouterr().out.count("agree") == 2
    with pytest.raises(ValueError, match="overwrite"):
        tumble.run("deck.yaml", output="-a b.h5")
    steady = tumble.steady("deck.yaml", output="-a b.h5", overwrite=True)
    assert steady["steady"].attrs["variance"] == pytest.approx(2 + 100 / 1.4)


def test_with_no_output_no_file_is_left_or_named(capsys):
    result = tumble.run(small(solvers="pde"))
    assert result["protocols/smooth/pde/density"].dims == ("time", "direction", "x")
    assert files() == []
    assert "result.h5" not in capsys.readouterr().out
    assert tumble.figure(result, "arrival")._repr_png_().startswith(b"\x89PNG")
    assert len(tumble.figure({1: result, 2: result}).axes) > 2


def test_a_design_has_the_controls_of_all_protocols():
    designs = tumble.design(small(), every=0.1, output="all.h5")
    assert list(tumble.open("all.h5")["protocols"]) == ["smooth", "fastest"]
    assert list(designs) == ["smooth", "fastest"]
    smooth = designs["smooth"]
    assert smooth.attrs["mean_work"] == pytest.approx(34.363505865)
    half_way = 0.5 + 30 * np.log(10) / (16 * 3.4)  # where alpha has its peak
    assert smooth["stiffness"][17].item() == pytest.approx(half_way)
    assert smooth["time"][17].item() == pytest.approx(1.7)
    assert len(tumble.figure(designs).axes) == 2

    lagging = small(protocols={"p": {"type": "quench", "response_time": 1}})
    assert tumble.design(lagging, command=True)["p/speed"].values.tolist() == [5, 0.5]
    felt = tumble.design(lagging, output="p.csv")["p"]
    np.testing.assert_allclose(felt["speed"], 0.5 + 4.5 * np.exp(-felt["time"]), atol=1e-5)
    np.testing.assert_array_equal(
        np.genfromtxt("p.csv", delimiter=",", names=True)["speed"], felt["speed"]
    )


def test_tables_come_from_arrays_datasets_and_the_working_folder(capsys):
    time, stiffness = np.array([0, 0, 2]), [1, 3, 3]  # a jump, whose work is 2 <x^2> / 2
    Path("k.csv").write_text("time,stiffness\n0,1\n0,3\n2,3\n")
    for keys in (
        {"time": time, "stiffness": stiffness},
        {"columns": {"time": time, "stiffness": stiffness}},
        {"columns": xr.Dataset({"stiffness": ("time", stiffness)}, {"time": time})},
        {"columns": tumble.design(with_table(file="k.csv"))["p"]},
        {"columns": pd.DataFrame({"time": time, "stiffness": stiffness}).set_index("time")},
        {"stiffness": np.array([3.0, 3.0]), "duration": 2},
    ):
        figures = tumble.design(with_table(**keys))["p"].attrs
        assert (figures["duration"], figures["mean_work"]) == pytest.approx((2, 1))
    assert "p: the arrays of protocols.p: read 3 rows" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (small(target={"sped": 1}), "^deck: target.sped: unknown key. Did you mean 'speed'\\?$"),
        (small(target={"speed": np.nan}), "^deck: target.speed: "),
        (small(target={"speed": 1j}), "^deck: target.speed: a complex"),
        ("absent.yaml", "^absent.yaml: "),
        (with_table(time=[0, 1], stiffness=[1]), "differ in length: time 2, stiffness 1"),
        (with_table(time=[0, 1], stiffness=[1, np.inf]), "p.stiffness: the value at index 1"),
        (with_table(time=[0, 1], stiffness=np.eye(2)), "p.stiffness: a column must be one row"),
        (with_table(time=[0, 1], stiffness=[1, 1], file="k.csv"), "either a file or arrays"),
        (with_table(time=[0, 2, 1], stiffness=[1, 1, 1]), "the arrays of protocols.p: index 2"),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_place(bad, message):
    with pytest.raises(ValueError, match=message):
        tumble.run(bad, output="out.h5")
    assert files() == []


def test_an_error_on_several_ranks_is_the_programs_alone():
    with pytest.raises(ValueError, match="unknown key") as caught:
        tumble.steady(small(tme={}), ranks=2)
    assert str(caught.value) == "deck: tme: unknown key. Did you mean 'time'?"
    with pytest.raises(ValueError, match="ranks: 0"):
        tumble.run(small(), ranks=0)


def test_a_disagreement_has_the_result():
    with pytest.raises(tumble.DisagreementError, match="pde and exact disagree") as caught:
        tumble.run(small(grid={"cells": 14}))
    assert caught.value.result["protocols/smooth/validation"].attrs["passed"] == 0


def test_the_program_is_found_or_missed(monkeypatch):
    monkeypatch.setenv("TUMBLE", "absent")
    with pytest.raises(FileNotFoundError, match="TUMBLE is 'absent'"):
        tumble.steady(small())
    monkeypatch.delenv("TUMBLE")
    path = os.environ["PATH"]
    monkeypatch.setenv("PATH", "")
    with pytest.raises(FileNotFoundError, match="tools/quickstart"):
        tumble.steady(small())
    monkeypatch.setenv("PATH", f"{harness.BUILD}:{path}")
    monkeypatch.setenv("TUMBLE_LAUNCHER", f"bash -c 'exec {harness.MPIRUN} \"$@\"'")  # -n is $0
    assert tumble.steady(small(), ranks=2).attrs["ranks"] == 2


@pytest.mark.parametrize(("ranks", "send"), [(1, os.kill), (2, os.kill), (2, os.killpg)])
def test_an_interrupt_leaves_no_rank_running(ranks, send):
    endless = "protocols: {p: {type: quench}}\nparticles: {count: 1e12}\nsolvers: particles\n"
    deck(STATES + endless + "output: {checkpoint_every: 0.1}\n")
    script = (
        "import signal, tumble; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"tumble.run('deck.yaml', ranks={ranks}, output='long.h5')"
    )
    python = harness.start_process([sys.executable, "-c", script])
    wait_for("long.h5.checkpoint", python)
    started = psutil.Process(python.pid).children(recursive=True)
    assert sum(process.name() == "tumble" for process in started) == ranks
    send(python.pid, signal.SIGINT)
    assert "KeyboardInterrupt" in finish(python, None).stderr
    _, left = psutil.wait_procs(started, timeout=0)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


def test_a_stopped_run_resumes():
    harness.tumble("run", deck(), *AT_ONCE, status=75)
    counts = tumble.run("deck.yaml", output="deck.h5", resume=True)[
        "protocols/smooth/particles/counts"
    ]
    assert (counts.sum(("direction", "x")) == 3000).all()
    assert files() == ["deck.h5", "deck.yaml"]


def test_a_result_keeps_its_arrays():
    arrays = with_table(time=[0, 1], stiffness=[1, 3]) | {"solvers": "pde"}
    first = tumble.run(arrays, output="a.h5")
    assert tumble.run(arrays, output="a.h5", resume=True).identical(first)
    again = tumble.run(deck(first.attrs["resolved_deck"]))
    assert again["protocols"].identical(first["protocols"])


def test_the_tutorial():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S):
        exec(code, names)
    rows = np.genfromtxt("slow_down.csv", delimiter=",", names=True)
    assert rows["speed"][[0, -1]].tolist() == [4e-6, 1e-6]
    assert (rows["stiffness"] <= 1e-7 * (1 + 1e-9)).all()
    real, quench = (names["result"][f"protocols/{name}"] for name in ("real", "quench"))
    assert real["validation"].attrs["passed"] == 1
    assert real.attrs["settle_time"] < quench.attrs["settle_time"] / 2
    # The closed form of the initial variance, in square metres.
    rate = 2e-8 / (6 * np.pi * 1e-9)
    variance = (2 * names["diffusivity"] + 16e-12 / (rate + names["turning"])) / rate
    assert real["pde/variance"][0].item() == pytest.approx(variance, rel=1e-5, abs=0)
