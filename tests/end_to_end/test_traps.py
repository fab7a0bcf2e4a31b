"""A centre that moves, and a user's potential, through the whole product."""

from pathlib import Path

import numpy as np
import pytest

import tumble as package
from harness import (
    AT_ONCE,
    SMALL,
    assert_finite,
    assert_identical,
    attributes,
    datasets,
    deck,
    settings,
    tumble,
)
from tumble.plot import main as plot

WELL = """\
model: {trap: {potential: "U0*((x - x0)^2 - 1)^2 + tilt*x"}}
initial: {U0: 1, x0: 3, tilt: 0, speed: 1.5, diffusivity: 1, tumble_rate: 1}
target: {tilt: 2}
protocols: {p: {type: formula, duration: 0.5, tilt: "4*t", U0: "1 - t*(tau - t)"}}
time: {end: 0.6, every: 0.3}
particles: {count: 3000, heat: true}
"""
PLANE = settings(
    model__type="abp",
    model__trap__potential='"U0*((x - x0)^2 - 1)^2 + tilt*x + (y + 2)^2"',
    initial__rotational_diffusivity=1,
)


@pytest.mark.parametrize("changes", [[], PLANE], ids=["line", "plane"])
def test_particles_are_the_same_on_any_ranks_and_across_a_resume(changes):
    run = ("run", deck(WELL), *changes, *settings(particles__store=3000, solvers="particles"))
    tumble(*run, "-o", "one.h5")
    tumble(*run, *AT_ONCE, status=75)
    assert "resuming" in tumble(*run, "--resume", ranks=2).stderr
    assert_identical("one.h5", "deck.h5")

    result = package.open("deck.h5")
    particles = result["protocols/p/particles"]
    x = particles["position"].values.reshape(4, 3000, -1)
    squares = ((x - x.mean(axis=1, keepdims=True)) ** 2).sum(axis=2)
    np.testing.assert_allclose(particles["mean_position"], x.mean(axis=1))
    np.testing.assert_allclose(particles["variance"], squares.mean(axis=1))
    np.testing.assert_allclose(particles["variance_error"], squares.std(axis=1, ddof=1) / 3000**0.5)
    if changes:
        edges = [result[name].values for name in ("x_edges", "y_edges")]
        area = np.diff(edges[0])[0] * np.diff(edges[1])[0]
        e_y = particles["orientation"].values[-1, :, 1] / (3000 * area)
        np.testing.assert_array_equal(particles["counts"][-1], np.histogram2d(*x[-1].T, edges)[0])
        np.testing.assert_allclose(
            particles["polarization"][-1, 1],
            np.histogram2d(*x[-1].T, edges, weights=e_y)[0],
            atol=1e-5,
        )


def test_the_pde_resumes_and_is_shared_out():
    run = ("run", deck(WELL), *settings(solvers="pde"))
    tumble(*run, "-o", "whole.h5")
    tumble(*run, *settings(output__checkpoint_every=0.001), *AT_ONCE, status=75)
    tumble(*run, "--resume", *settings(grid__ranks=2), ranks=2)
    resumed = datasets("deck.h5", "pde/")
    for name, values in datasets("whole.h5", "pde/").items():
        np.testing.assert_allclose(resumed[name], values, atol=1e-6, err_msg=name)


def test_a_users_controls_stand_in_tables_sweeps_and_the_checked_deck():
    tumble(
        "design",
        deck(WELL),
        "-o",
        "c.csv",
        *settings(protocols__p__response_time=0.01),
        "--every",
        0.01,
    )
    assert Path("c.csv").read_text().startswith("time,U0,x0,tilt,speed,diffusivity,tumble_rate\n")
    table = settings(protocols__p="{type: table, file: c.csv, scale: {u0: 1}}", solvers="pde")
    tumble(
        "run", deck(tumble("check", "deck.yaml", *table).stdout, "checked.yaml"), "-o", "checked.h5"
    )
    controls = package.open("checked.h5")["protocols/p/controls"]
    assert float(controls["U0"].min()) == pytest.approx(15 / 16, abs=1e-3)
    assert (controls["x0"] == 3).all()

    swept = deck(WELL + "sweep: {initial.x0: [3, 5], target.U0: [1, 2]}\nsolvers: [pde]\n")
    tumble("run", deck(tumble("check", swept).stdout))
    summary = package.open("deck.h5")["summary"]
    np.testing.assert_allclose(summary["tilt_max"], 2)
    work = summary["mean_work"].values
    assert work[1] > work[0]
    np.testing.assert_allclose(work[2:] - work[:2], 2 * (5 - 3), atol=1e-5)


def test_the_center_shows_only_where_it_is_used():
    tumble(
        "design",
        deck(SMALL),
        "--protocol",
        "smooth",
        "-o",
        "still.csv",
        *settings(initial__center=0),
    )
    assert (
        Path("still.csv").read_text().startswith("time,stiffness,speed,diffusivity,tumble_rate\n")
    )
    Path("c.csv").write_text("time,center\n0,1.6666666666666667\n1,3.3333333333333335\n")
    tumble(
        "run",
        deck("""\
initial: {stiffness: 1, speed: 2, diffusivity: 1, tumble_rate: 1}
target: {center: 5}
protocols: {p: {type: table, file: c.csv}}
particles: {count: 3000}
"""),
    )
    assert attributes("deck.h5", "protocols/p")["mean_work"] == pytest.approx(25 / 3)
    assert package.open("deck.h5")["protocols/p/controls/center"][-1] == 5


@pytest.mark.parametrize("changes", [[], PLANE], ids=["line", "plane"])
def test_a_steady_state_has_its_potential_beside_it(changes):
    tumble("steady", deck(WELL), *changes, *settings(initial__speed=0, initial__tilt=1))
    assert_finite("deck.h5")
    steady = package.open("deck.h5")["steady"]
    weight = np.exp(-steady["potential"])
    mean = float((weight * steady["x"]).sum() / weight.sum())
    assert float(steady["mean_position"][0]) == pytest.approx(mean, abs=1e-5)
    assert plot(["deck.h5"]) == 0


def test_a_wrong_steady_state_of_the_pde_shows():
    wrong = settings(grid__mesh_cells=10, particles__count=1e5, time__end=0.01)
    done = tumble("run", deck(WELL), *wrong, status=3)
    assert "particles and pde disagree" in done.stdout
    assert "no mesh within its limits" in done.stderr


def test_a_guessed_start_in_deep_wells_draws_a_warning():
    done = tumble(
        "check",
        deck(WELL),
        *PLANE,
        *settings(
            initial__U0=15,
            model__dimension=3,
            model__trap__potential='"U0*(x^2 - 1)^2 + tilt*x0*x + y^2 + z^2"',
        ),
    )
    assert "may not start in their steady state" in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "tilt: 0, ",
            "",
            "deck.yaml:2: initial.tilt: the potential has the name 'tilt', which has no value",
        ),
        ("tilt*x", "speed*x", "deck.yaml:1: model.trap.potential: the name 'speed' collides"),
        ("tilt*x", "duration*x", "the name 'duration' collides with a key"),
        ("tilt*x", "u0*x", "the name 'u0' collides with 'U0'"),
        ("tilt*x", "t*x", "the name 't' stands for the time"),
        ("tilt*x", "tilt x", "deck.yaml:1: model.trap.potential: cannot read the formula at 'x'"),
        ("{tilt: 2}", "{U0: -1}", "with the target controls, the potential does not confine"),
        ("{tilt: 2}", "{center: 2}", "target.center: the potential is the whole trap"),
        ("diffusivity: 1", "diffusivity: 0", "initial.diffusivity: a potential needs a positive"),
        ("trap: {", "trap: {quartic: 1, ", "model.trap.quartic: a potential is the whole trap"),
        ("1 - t*(tau - t)", "-1", "deck.yaml:4: protocols.p: near t = "),
    ],
)
def test_bad_input_names_its_place_and_cause(old, new, message):
    assert message in tumble("run", deck(WELL.replace(old, new)), status=2).stderr
    assert not Path("deck.h5").exists()
