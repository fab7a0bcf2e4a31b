"""Long and stiff protocols, and stopping in the middle of any work."""

import re
from pathlib import Path

import pytest

from harness import (
    STATES,
    assert_identical,
    attributes,
    cut_short,
    deck,
    design_summary,
    files,
    finish,
    settings,
    start,
    tumble,
    wait_for,
)

STEADY = "initial: {stiffness: 1, speed: 2, diffusivity: 1, tumble_rate: 1}\n"
TWEEZERS = """\
model: {mobility: 5e7}
initial: {stiffness: 1e-4, speed: 0, diffusivity: 2e-13}
target: {stiffness: 2e-4}
particles: {count: 5000}
"""


def wave(formula, duration=10):
    protocol = f'{{type: formula, duration: {duration}, stiffness: "{formula}"}}'
    return deck(f"{STEADY}protocols: {{p: {protocol}}}\n")


def test_a_sine_of_15000_cycles_has_the_reference_work():
    assert design_summary(wave("1 + 0.5*sin(2*pi*1500*t)"))["p"][1] == pytest.approx(3.749973)


@pytest.mark.parametrize(
    ("formula", "variance"),
    [
        ("1 + 0.5*sin(2*pi*1e4*t)", 1 / 8),
        ("mod(t, 1e-4) < 5e-5 ? 1.5 : 0.5", 1 / 4),
        ("0.5 + 2*abs(mod(1e4*t, 1) - 0.5)", 1 / 12),
        ("0.5 + 1e4*t - floor(1e4*t)", 1 / 12),
    ],
)
def test_waves_of_1e5_cycles_dissipate_as_their_variance_says(formula, variance):
    # A fast wave does the work mu <x^2> var(k) tau, to the order of its period, with <x^2> = 3.
    assert design_summary(wave(formula))["p"][1] == pytest.approx(30 * variance, rel=1e-4)


def test_all_methods_agree_on_a_wave():
    done = tumble("run", wave("0.5 + mod(300*t, 1)", 4), "--set", "particles.count=3000")
    assert "agree" in done.stdout


def test_tweezers_take_one_step_for_each_frame_for_minutes():
    name = deck(TWEEZERS + "protocols: {p: {type: quench}}\ntime: {end: 600, every: 5}\n")
    assert re.search(r"p: 120 steps", tumble("check", name).stdout)
    assert "agree" in tumble("run", name).stdout


def test_a_tumble_rate_matters_only_if_something_swims():
    name = deck(TWEEZERS + "protocols: {p: {type: polynomial, duration: 5e-5}}\n")
    for rates in (
        {},
        {"initial__tumble_rate": 1},
        {"initial__tumble_rate": 1e20, "target__tumble_rate": 3},
    ):
        assert "agree" in tumble("run", name, *settings(**rates), "--overwrite").stdout
        assert attributes("deck.h5", "protocols/p")["mean_work"] == pytest.approx(
            3.39142e-21, rel=2e-6, abs=0
        )
    swims = settings(protocols__q="{type: formula, duration: 1, speed: 1e-6}")
    assert "tumble_rate: this key is missing" in tumble("check", name, *swims, status=2).stderr


# Each would go on for far longer than the tests wait.
ENDLESS = {
    "planning": STEADY
    + "protocols:\n"
    + "".join(
        f'  p{i}: {{type: formula, duration: 10, speed: "sin({60000 + i}*t)"}}\n'
        for i in range(200)
    ),
    "optimising": STATES + "protocols: {p: {type: optimized, minimize: time, "
    "stiffness_range: [0, 2], pieces: 400, starts: 1000}}\n",
    "one block": STATES + "protocols: {p: {type: quench}}\nparticles: {count: 1024, dt: 1e-9}\n",
    "one step": STATES.replace("0.2", "1e4")
    + "protocols: {p: {type: quench}}\ntime: {end: 1e5}\nsolvers: particles\n",
    "relaxing": STATES
    + "protocols: {p: {type: quench}}\nmodel: {trap: {quartic: 1}}\ngrid: {cells: 3e5}\n",
}


@pytest.mark.parametrize("work", ENDLESS)
def test_the_walltime_cuts_any_work_short(work):
    tumble("run", deck(ENDLESS[work]), "--walltime", "00:01", status=75, ranks=2)
    assert "deck.h5.checkpoint" in files()


def test_a_block_that_is_interrupted_leaves_no_trace():
    slow = deck(
        STATES + "protocols: {p: {type: quench}}\nsolvers: particles\n"
        "time: {end: 1, every: 0.01}\nparticles: {count: 1024, dt: 6e-7, store: 600}\n"
    )
    tumble("run", slow, "-o", "unbroken.h5", ranks=2)
    process = start("run", slow)
    wait_for("deck.h5.partial", process)
    cut_short(process)
    tumble("run", slow, "--resume", ranks=2)
    assert_identical("unbroken.h5", "deck.h5")


def test_a_stop_file_stops_the_run():
    process = start("run", deck(), "--set", "particles.count=1e14", "--stop-file", "halt", ranks=2)
    wait_for("deck.h5.partial", process)
    Path("halt").touch()
    assert "--resume" in finish(process, 75).stdout
