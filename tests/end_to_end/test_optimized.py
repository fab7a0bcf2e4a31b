"""The example decks meet their documented values from fewer starts. Long designs can be stopped."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import (
    ROOT,
    STATES,
    assert_identical,
    attributes,
    cut_short,
    datasets,
    deck,
    files,
    settings,
    start,
    tumble,
    wait_for,
)
from tumble.plot import main as plot

LAGGING = ROOT / "input/apparatus/lagging_trap.yaml"
ONE_START = settings(protocols__best__starts=1)


def run_example(name, optimized, *more):
    starts = {f"protocols__{protocol}__starts": 2 for protocol in optimized}
    deck = ROOT / f"input/optimized/{name}.yaml"
    done = tumble("run", deck, *settings(particles__count=1e5, **starts), *more, "-o", "out.h5")
    assert "not a proven optimum" in done.stdout
    for protocol in optimized:  # the status was 0, so the particles agree with the PDE on this
        assert attributes("out.h5", f"protocols/{protocol}")["distance_at_end"] <= 1e-3
    return lambda protocol, key: attributes("out.h5", f"protocols/{protocol}")[key]


def test_passive_to_active():
    cheap = settings(
        protocols__paper="{type: minimal_work, duration: 7.7, stiffness_range: [0, 0.568]}",
        protocols__cheap="{type: optimized, minimize: work, duration: 7.7, starts: 1,"
        " stiffness_range: [0, 0.568], speed_range: [0, 2.5]}",
    )
    value = run_example("passive_to_active", ["best"], *cheap)
    assert value("best", "duration") < 3.68
    (speed,) = datasets("out.h5", "best/controls/speed").values()
    assert np.abs(np.diff(speed)).sum() < 8  # without the smoothing it travels about 11
    assert 0 <= value("best", "stiffness_min") <= value("best", "stiffness_max") <= 0.568 + 1e-12
    assert value("cheap", "mean_work") < value("paper", "mean_work")
    assert value("cheap", "distance_at_end") <= 1e-3


def test_active_to_passive():
    value = run_example("active_to_passive", ["best", "cheap"])
    assert value("best", "duration") < 2.3
    assert value("cheap", "mean_work") < value("paper_cheapest", "mean_work")


@pytest.mark.parametrize(
    ("name", "optimized"), [("from_rest", ["best"]), ("stiffness_alone", ["best", "gentle"])]
)
def test_it_beats_a_quench_where_no_shortcut_exists(name, optimized):
    value = run_example(name, optimized)
    for protocol in optimized:
        assert value(protocol, "duration") < value("quench", "settle_time") / 2


def run_apparatus(name, *more):
    example = ROOT / f"input/apparatus/{name}.yaml"
    done = tumble("run", example, *settings(particles__count=2e4), *more, "-o", "out.h5", ranks=2)
    assert "warning" not in done.stderr
    return attributes("out.h5", "protocols/best")


@pytest.mark.parametrize(("name", "most"), [("lagging_trap", 2.15), ("quartic_trap", 1.09)])
def test_least_times_on_the_actual_apparatus(name, most):
    best = run_apparatus(name, *settings(protocols__best__starts=2))
    assert best["settle_time"] == best["duration"] < most


def test_the_double_well():
    few = settings(protocols__best__starts=1, protocols__positions__starts=1, time__end=1.1)
    best = run_apparatus("double_well", *few)
    assert best["settle_time"] == best["duration"] < 1.06
    positions = attributes("out.h5", "protocols/positions")
    assert positions["duration"] < 0.55
    assert positions["position_distance_at_end"] <= 1e-3 < positions["distance_at_end"]


def test_the_task_of_nestbench():
    best = run_apparatus("nestbench", *settings(protocols__best__starts=2))
    assert best["mean_work"] < -3.09
    assert best["position_distance_at_end"] <= 3e-3
    assert plot(["out.h5", "--figure", "arrival"]) == 0


@pytest.mark.parametrize(
    "change", [{}, {"protocols__best__response_time": 0, "model__trap": "{quartic: 0.3}"}]
)
def test_an_ideal_design_that_misses_names_the_cure(change):
    ideal = settings(protocols__best__design_for="null", **change)
    done = tumble("design", LAGGING, *ONE_START, *ideal, "--quiet")
    assert "warning: best: " in done.stderr
    assert "'design_for: actual'" in done.stderr


def small_design(trap, **keys):
    """The arguments of a cheap design that stiffens the trap of an abp."""
    keys = {"minimize": "time", "tolerance": 0.02, "pieces": 4, "starts": 1} | keys
    text = f"""\
model: {{type: abp, trap: {trap}}}
initial: {{stiffness: 1, speed: 1, diffusivity: 1, rotational_diffusivity: 1}}
target: {{stiffness: 2}}
protocols: {{p: {dict(type="optimized", stiffness_range=[0, 6], **keys)}}}
"""
    return "design", deck(text), "--quiet"


ELLIPSE = '{potential: "stiffness*(x^2 + a*y^2)/2"}'


def test_the_advice_on_design_for_leads_to_a_protocol():
    ellipse = settings(initial__a=2)
    refusal = tumble(*small_design(ELLIPSE), *ellipse, status=2).stderr
    assert "set 'design_for: ideal'" in refusal
    warning = tumble(*small_design(ELLIPSE, design_for="ideal"), *ellipse).stderr
    assert "may miss the target" in warning
    assert "left to 'tumble run'" in warning
    assert "design_for" not in warning


def test_no_design_for_is_advised_that_would_be_refused():
    ellipse = settings(initial__a=2, protocols__p__a_range="[1, 3]")
    assert "design_for" not in tumble(*small_design(ELLIPSE), *ellipse, status=2).stderr
    refusal = tumble(*small_design(ELLIPSE, design_for="ideal"), *ellipse, status=2).stderr
    assert "'actual' fails too: optimized needs the PDE" in refusal


@pytest.mark.parametrize(
    ("option", "status", "message"),
    [
        (["-ts_max_steps", 3], 1, "-ts_max_steps is used up"),
        (["-ts_type", "rk", "-ts_rk_type", "1fe", "-ts_adapt_type", "basic"], 1, "PETSc: "),
        (["-optimized_tao_type", "best"], 2, "PETSc: "),
    ],
)
def test_an_error_from_petsc_ends_a_design_that_has_a_shortcut_to_fall_back_on(
    option, status, message
):
    best = "{type: optimized, minimize: time, stiffness_range: [0, 2], speed_range: [0, 5], "
    best += "tolerance: 0.02, pieces: 4, starts: 1}"
    job = ("design", deck(STATES + f"protocols: {{best: {best}}}\n"))
    assert message in tumble(*job, "--", *option, status=status).stderr


def test_a_stepper_that_can_follow_only_a_steady_state_ends_a_design():
    text = """\
initial: {stiffness: 1, speed: 0, diffusivity: 1}
protocols:
  p: {type: optimized, minimize: work, duration: 4, tolerance: 0.02, pieces: 4, starts: 1,
      stiffness_range: [1, 5], diffusivity_range: [1, 4]}
"""
    unstable = ("--", "-ts_type", "euler", "-ts_dt", 0.1)
    assert "time stepper failed" in tumble("design", deck(text), *unstable, status=1).stderr


def test_a_steep_trap_is_dragged_far_for_no_more_than_a_plain_ramp_costs():
    text = """\
model: {trap: {potential: (x - c)^4}}
initial: {c: 0, speed: 0, diffusivity: 1}
target: {c: 10}
protocols:
  ramp: {type: formula, duration: 2, c: 5*t}
  p: {type: optimized, minimize: work, duration: 2, tolerance: none, pieces: 2, starts: 1,
      c_range: [0, 10]}
"""
    tumble("design", deck(text), "--protocol", "p", "-o", "p.csv")
    found = settings(solvers="pde", protocols__p="{type: table, file: p.csv}")
    tumble("run", "deck.yaml", *found)
    ramp, best = (attributes("deck.h5", f"protocols/{name}")["mean_work"] for name in ("ramp", "p"))
    assert best < ramp


def test_the_command_keeps_to_the_ranges_and_reads_back_behind_its_lag():
    tumble("design", LAGGING, *ONE_START, "--protocol", "best", "--command", "-o", "command.csv")
    rows = np.genfromtxt("command.csv", delimiter=",", names=True)
    assert (rows["stiffness"].min(), rows["stiffness"].max()) == pytest.approx((0, 2), abs=1e-9)
    assert (rows["speed"].min(), rows["speed"].max()) == pytest.approx((0, 3), abs=1e-9)
    table = f"{{type: table, file: {Path('command.csv').resolve()}, response_time: 0.2}}"
    tumble("run", LAGGING, *settings(protocols__best=table, solvers="pde"), "-o", "out.h5")
    best = attributes("out.h5", "protocols/best")
    assert best["settle_time"] == best["duration"] < 2.15


def test_a_design_settles_for_its_best_when_the_walltime_is_up():
    done = tumble("design", LAGGING, *settings(protocols__best__starts=5000), "--walltime", "00:07")
    assert " so far " in done.stderr
    assert "cut short by --walltime" in done.stderr
    assert "it stays within" in done.stdout


def test_a_design_with_nothing_to_show_in_time_writes_nothing():
    slow = settings(protocols__best__pieces=400, protocols__best__tolerance=1e-9)
    slow += settings(protocols__best__speed_range="[0.6, 3]")  # which rules out a quench
    job = ("design", LAGGING, *slow, "--protocol", "best", "-o", "p.csv", "--walltime", "00:01")
    assert "Stopped early" in tumble(*job, status=75).stdout
    assert files() == []


def test_a_design_that_is_stopped_goes_on_where_it_was():
    best = "{type: optimized, minimize: time, stiffness_range: [0, 2], speed_range: [0, 5], "
    best += "pieces: 80, starts: 5}"
    text = f"protocols: {{best: {best}}}\nsolvers: pde\noutput: {{checkpoint_every: 0.01}}\n"
    job = ("run", deck(STATES + text))
    tumble(*job, "-o", "unbroken.h5", ranks=2)
    process = start(*job)
    wait_for("deck.h5.checkpoint", process)
    cut_short(process)
    with h5py.File("deck.h5.checkpoint") as checkpoint:
        assert checkpoint["searches/best/0/found"].size > 0
    tumble(*job, "--resume", ranks=3)
    assert_identical("unbroken.h5", "deck.h5", containing="controls/")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"protocols__best__minimize": "heat"}, "the least heat depends on the time allowed"),
        ({"protocols__best__match": "place"}, "protocols.best.match"),
        ({"protocols__best__design_for": "ideal"}, "its other controls cannot be free"),
    ],
)
def test_bad_input_names_its_place_and_cause(changes, message):
    example = ROOT / "input/apparatus/double_well.yaml"
    done = tumble("design", example, "--protocol", "best", *settings(**changes), status=2)
    assert message in done.stderr
