"""No well is lost, walls may overflow, and a run says what it does not know.

The right values of particles at rest are from Boltzmann quadrature. Those of swimmers are from a
separate solver on several meshes."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from harness import assert_finite, attributes, datasets, deck, settings, tumble

HOLD = "protocols: {p: {type: quench}}\ntime: {end: 0.01, every: 0.01}\n"
TWEEZERS = "-depth*(exp(-2*(x^2 + y^2)) + exp(-2*((x - 6)^2 + (y - 1.5)^2))) + 1e-6*r^4"


def in_potential(potential, state, rest="", model=""):
    return deck(
        f'model: {{{model}trap: {{potential: "{potential}"}}}}\ninitial: {{{state}}}\n{rest}'
    )


def result(method, name):
    return datasets("deck.h5", f"p/{method}/{name}")[f"protocols/p/{method}/{name}"]


def agreeing_run(path):
    done = tumble("run", path)
    assert "warning" not in done.stderr
    assert "agree" in done.stdout
    assert not result("particles", "outside").any()
    assert_finite("deck.h5")


def test_a_minor_well_behind_a_high_barrier():
    rest = HOLD + "target: {tilt: 0}\nparticles: {count: 5e4}"
    agreeing_run(
        in_potential("40*(x^2 - 1)^2 + tilt*x", "tilt: 3.5, speed: 0, diffusivity: 1", rest)
    )
    assert result("pde", "variance")[0] == pytest.approx(0.006826, abs=1e-6)
    assert result("pde", "mean_work")[0] == pytest.approx(3.51521, abs=1e-5)


@pytest.mark.parametrize(("depth", "variance"), [(40, 9.5757), (50, 9.5729)])
def test_two_deep_tweezers(depth, variance):
    state = f"depth: {depth}, speed: 0, diffusivity: 1"
    agreeing_run(in_potential(TWEEZERS, state, HOLD + "particles: {count: 2000}", "type: abp, "))
    assert result("pde", "variance") == pytest.approx(variance, abs=1e-4)
    assert result("pde", "mean_position")[:, 0] == pytest.approx(2.99780, abs=1e-5)


def test_a_narrow_well_that_holds_most_of_the_swimmers():
    potential = "-77*exp(-x^2/(2*4.7^2)) - 42*exp(-(x - 18)^2/(2*0.59^2)) + (x/27)^8"
    state = "speed: 5.1, diffusivity: 1, tumble_rate: 5"
    agreeing_run(in_potential(potential, state, HOLD + "particles: {count: 2000}"))
    assert result("pde", "mean_position")[0] == pytest.approx(9.770, abs=1e-3)
    assert result("pde", "variance")[0] == pytest.approx(80.99, abs=1e-2)


def test_a_tweezer_carries_its_few_particles_far():
    """It holds 1/(1 + e^7) of them, and the barrier of 50 kT keeps them in."""
    potential = "min(50*x^2, 50*(x - 2 - shift)^2 + 7)"
    rest = """\
target: {shift: 8}
protocols: {p: {type: formula, duration: 2, shift: "8*t/tau"}}
time: {end: 2.2, every: 2.2}
particles: {count: 5000}
"""
    tumble("run", in_potential(potential, "shift: 0, speed: 0, diffusivity: 1", rest))
    assert not result("particles", "outside").any()
    assert result("pde", "mean_position")[-1] == pytest.approx(10 / (1 + np.exp(7)), rel=1e-3)


def test_a_far_well_that_opens_fills_in_a_long_time():
    """In the end the ensemble is Boltzmann's, and nearly all of it is in the new well."""
    potential = "x^2/2 - depth*exp(-(x - 7)^2/0.08)"
    rest = """\
target: {depth: 45}
protocols: {p: {type: quench}}
time: {end: 1e11, every: 1e11}
solvers: [pde]
"""
    tumble("run", in_potential(potential, "depth: 0, speed: 0, diffusivity: 1", rest))
    x = np.linspace(-9, 9, 20_000)
    weights = np.exp(45 * np.exp(-((x - 7) ** 2) / 0.08) - x**2 / 2)
    mean = (weights * x).sum() / weights.sum()
    assert result("pde", "mean_position")[-1] == pytest.approx(mean, abs=1e-3)


def test_the_pde_does_not_step_over_a_well_that_passes_between_frames():
    """The work is from a separate solver, by the Scharfetter-Gummel scheme."""
    rest = """\
target: {c: 150}
protocols: {p: {type: formula, duration: 4, c: "-250 + 100*t"}}
time: {end: 4, every: 4}
solvers: [pde]
"""
    state = "c: -250, speed: 0, diffusivity: 1"
    tumble("run", in_potential("x^2/2 - 10*exp(-(x - c)^2/0.5)", state, rest))
    assert result("pde", "mean_work")[-1] == pytest.approx(1.79, abs=5e-3)


def test_the_particles_steps_resolve_wells_that_rush_past():
    """A step that took no account of their speed would give a negative work."""
    rest = """\
target: {c: 20}
protocols: {p: {type: formula, duration: 0.1, c: "200*t"}}
time: {end: 0.1, every: 0.1}
particles: {count: 5000}
"""
    agreeing_run(in_potential("x^2/2 + 2*cos(3*(x - c))", "c: 0, speed: 0, diffusivity: 1", rest))
    error = np.sqrt(result("particles", "work_variance")[-1] / 5000)
    work = result("pde", "mean_work")[-1]
    assert result("particles", "mean_work")[-1] == pytest.approx(work, abs=5 * error)


def steady_state(*arguments):
    done = tumble("steady", in_potential(*arguments))
    assert "warning" not in done.stderr
    assert_finite("deck.h5")
    mean = datasets("deck.h5", "mean_position")["steady/mean_position"]
    return mean, attributes("deck.h5", "steady")["variance"]


@pytest.mark.parametrize(
    ("potential", "state", "model", "mean", "variance"),
    [
        ("log(1 + exp(15*(r - 5)))", "speed: 0, diffusivity: 1", "dimension: 3, ", 0, 15.06141),
        (
            "exp((x - 50)/0.02) + exp(-(x + 50)/0.02)",
            "speed: 20, diffusivity: 0.3, tumble_rate: 1",
            "",
            0,
            1308.25,
        ),
        (
            "8*(r - 3)^2 + cos(atan2(y, x))",
            "speed: 0, diffusivity: 1",
            "type: abp, ",
            -1.34847,
            7.36913,
        ),
    ],
    ids=["flat floor", "overflowing wall", "ring with an angle"],
)
def test_what_no_particle_meets_is_no_fault(potential, state, model, mean, variance):
    found = steady_state(potential, state, "", model)
    assert found[0][0] == pytest.approx(mean, abs=1e-5 * variance**0.5)
    assert found[1] == pytest.approx(variance, rel=1e-5)


def swimming(speed, tumble_rate):
    return f"speed: {speed}, tumble_rate: {tumble_rate}, diffusivity: 1"


@pytest.mark.parametrize(
    ("potential", "state", "mean", "variance"),
    [
        ("800*(x^2 - 1)^2 + 0.5*x", swimming(0, 1), -0.461995, 0.7863203),
        ("min(x^2, (x - 1000)^2 + 1)", swimming(0, 1), 1000 / (1 + np.e), 196612.43),
        ("100*(x^2 - 1)^2 + x", swimming(1.5, 1), -0.75845, 0.42413),
        ("x^2 + 60*exp(-x^2/0.02)", swimming(2, 1), 0, 1.02025),
        ("-30*exp(-x^2/2) + 1e-3*x^2", swimming(6, 1), 0, 0.9841),
        ("4*(sin(2*pi*x) + sin(4*pi*x)/4) + 0.01*x^2", swimming(15, 10), -145.575, 111.38),
    ],
    ids=["800 kT", "far apart", "swimmers at 100 kT", "thin barrier", "low tail", "pumped"],
)
def test_the_pde_starts_with_the_shares_of_all_wells(potential, state, mean, variance):
    done = tumble("run", in_potential(potential, state, HOLD + "solvers: [pde]"))
    assert "warning" not in done.stderr
    assert result("pde", "mean_position")[0] == pytest.approx(mean, abs=1e-4 * variance**0.5)
    assert result("pde", "variance")[0] == pytest.approx(variance, rel=2e-4)


@pytest.mark.parametrize(("square", "model"), [("x^2", ""), ("r^2", "type: abp, ")])
def test_a_quench_does_most_of_its_work_far_out_in_a_tail(square, model):
    """The mean of exp(4 x) is exp(8), and half of that is from beyond four standard deviations."""
    rest = "target: {w: 1e-5}\nprotocols: {p: {type: quench}}\nsolvers: [pde]\n"
    rest += "time: {end: 1e-8, every: 1e-8}"
    state = "w: 0, speed: 0, diffusivity: 1"
    tumble("run", in_potential(f"{square}/2 + w*exp(4*x)", state, rest, model))
    assert result("pde", "mean_work")[0] == pytest.approx(1e-5 * np.exp(8), rel=1e-4)


def test_a_target_that_is_too_cold_to_mix_does_not_end_the_run():
    rest = HOLD + "target: {diffusivity: 2e-4}\nparticles: {count: 500}"
    agreeing_run(in_potential("x^4/4 - x^2/2 + 0.002*x", "speed: 0, diffusivity: 1", rest))


def test_a_refusal_names_where_the_formula_stops_giving_numbers():
    path = in_potential("-10*log(1 - (x/3)^2)", "speed: 0, diffusivity: 1")
    place = re.search(r"not finite near x = (\S+),", tumble("steady", path, status=2).stderr)
    assert abs(float(place[1])) == pytest.approx(3, abs=0.2)


def test_a_repulsive_core_runs_by_both_methods():
    rest = "target: {k: 2}\n" + HOLD + "particles: {count: 5000, heat: true}"
    agreeing_run(
        in_potential(
            "4*(r^-12 - r^-6) + k*r^2", "k: 1, speed: 0, diffusivity: 1", rest, "type: abp, "
        )
    )

    def integral(power):
        return quad(lambda r: r**power * np.exp(-4 * (r**-12 - r**-6) - r**2), 0.5, 8)[0]

    assert result("pde", "mean_work")[0] == pytest.approx(integral(3) / integral(1), rel=1e-5)


def test_boltzmanns_state_is_exact_where_there_is_no_pde():
    """Two harmonic wells in three dimensions, of which the higher has the share 1/(1 + e)."""
    potential = "min(8*r^2, 8*((x - 9)^2 + (y + 4)^2 + (z - 2)^2) + 1)"
    mean, variance = steady_state(potential, "speed: 0, diffusivity: 1", "", "dimension: 3, ")
    share = 1 / (1 + np.e)
    np.testing.assert_allclose(mean, share * np.array([9, -4, 2]), rtol=1e-6)
    assert variance == pytest.approx(3 / 16 + 101 * share * (1 - share), rel=1e-6)
    found = datasets("deck.h5")
    area = np.diff(found["x_edges"])[0] * np.diff(found["y_edges"])[0]
    assert found["steady/density"][found["x"] > 4.5].sum() * area == pytest.approx(share, rel=1e-6)


def test_particles_outside_the_mesh_are_a_finding():
    rest = HOLD + "particles: {count: 5000}\ngrid: {mesh_x: [-2, 2], mesh_y: [-2, 2]}"
    state = "depth: 40, speed: 0, diffusivity: 1"
    done = tumble("run", in_potential(TWEEZERS, state, rest, "type: abp, "), status=3)
    assert "particles are outside the PDE's mesh" in done.stdout
    assert "Widen grid.mesh_x and grid.mesh_y" in done.stdout
    alone = tumble("run", "deck.yaml", "--overwrite", *settings(solvers="pde"), status=3)
    assert "the PDE and the Boltzmann distribution disagree" in alone.stdout


SHALLOW_AND_STEEP = "-25*exp(-r^2/8) - 14*exp(-2*((x - 6)^2 + y^2)) + 0.002*((x - 2)^2 + y^2)^2"
SWIMMING = "speed: 4, diffusivity: 1, rotational_diffusivity: 1"


def test_swimmers_alone_in_the_plane_start_steady_or_say_that_they_do_not():
    """The PDE gives the variance 1.4587, of which a third is owed to the minor well."""
    rest = HOLD + "particles: {count: 20000}\nsolvers: [particles]"
    done = tumble("run", in_potential(SHALLOW_AND_STEEP, SWIMMING, rest, "type: abp, "))
    assert "warning" not in done.stderr
    error = result("particles", "variance_error")[0]
    assert result("particles", "variance")[0] == pytest.approx(1.4587, abs=5 * error)


def test_wells_whose_shares_are_a_guess_are_named():
    rest = HOLD + "particles: {count: 256}"
    model = "type: abp, dimension: 3, "
    done = tumble("run", in_potential(SHALLOW_AND_STEEP + " + z^2", SWIMMING, rest, model))
    for text in (
        done.stderr,
        done.stdout,
        attributes("deck.h5", "protocols/p/validation")["doubt"],
    ):
        assert "may not start in their steady state" in text
        assert "and near x = 5.9" in text


@pytest.mark.parametrize(
    ("model", "turning", "barrier", "cells"),
    [("type: aoup, dimension: 1, ", "persistence_time", 60, 200), ("", "tumble_rate", 20, 90)],
    ids=["every mesh leaves a well empty", "both methods start from a coarse mesh"],
)
def test_shares_that_are_not_known_are_never_called_agreeing(model, turning, barrier, cells):
    state = f"speed: 1, diffusivity: 1, {turning}: 1"
    rest = HOLD + f"particles: {{count: 256}}\ngrid: {{mesh_cells: {cells}}}"
    done = tumble("run", in_potential(f"{barrier}*(x^2 - 1)^2 + x", state, rest, model))
    assert re.search(r"wells near x = -1\.0\d* and near x = 0\.99\d* are not known", done.stdout)
    assert "unchecked" in done.stdout


def test_an_unphysical_number_fails_the_run():
    """Euler's steps are unstable on this mesh, but too few to overflow."""
    rest = HOLD + "target: {k: 2}\nsolvers: [pde]\ngrid: {mesh_cells: 1000}"
    path = in_potential("k*r^2/2", "k: 1, speed: 0, diffusivity: 1", rest, "type: abp, ")
    done = tumble("run", path, "--", "-ts_type", "euler", "-ts_dt", 1e-3, status=1)
    assert "which is impossible" in done.stderr
    assert not Path("deck.h5").exists()
