"""Every swimmer through the whole product."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import tumble as package
from harness import (
    AT_ONCE,
    ROOT,
    assert_finite,
    assert_identical,
    attributes,
    datasets,
    deck,
    design_summary,
    settings,
    tumble,
)
from tumble.plot import main as plot

# All turn at the rate 0.4.
SWIMMERS = {
    "rtp2": ("type: rtp, dimension: 2", "tumble_rate: 0.4"),
    "rtp3": ("type: rtp, dimension: 3", "tumble_rate: 0.3, rotational_diffusivity: 0.05"),
    "abp2": ("type: abp", "rotational_diffusivity: 0.4"),
    "abp3": ("type: abp, dimension: 3", "rotational_diffusivity: 0.2"),
    "aoup1": ("type: aoup", "persistence_time: 2.5"),
    "aoup2": ("type: aoup, dimension: 2", "persistence_time: 2.5"),
    "aoup3": ("type: aoup, dimension: 3", "persistence_time: 2.5"),
}


def swimmer_deck(name, protocol="{type: polynomial, duration: 2}"):
    model, turning = SWIMMERS[name]
    return deck(f"""\
model: {{{model}, mobility: 1.3}}
initial: {{stiffness: 0.7, speed: 2, diffusivity: 0.6, {turning}}}
target: {{speed: 0.8}}
protocols: {{p: {protocol}}}
time: {{end: 2, every: 1}}
particles: {{count: 3000, heat: true}}
""")


@pytest.mark.parametrize("name", SWIMMERS)
def test_particles_are_the_same_on_any_ranks_and_across_a_resume(name):
    run = ("run", swimmer_deck(name), *settings(particles__store=3000, solvers="particles"))
    tumble(*run, "-o", "one.h5")
    tumble(*run, "-o", "three.h5", ranks=3)
    tumble(*run, *AT_ONCE, status=75)
    assert "resuming" in tumble(*run, "--resume", ranks=2).stderr
    assert_identical("one.h5", "three.h5")
    assert_identical("one.h5", "deck.h5")

    particles = package.open("deck.h5")["protocols/p/particles"]
    d = int(name[-1])
    x, e = (particles[key].values.reshape(3, 3000, d) for key in ("position", "orientation"))
    assert particles["position"].ndim == (3 if d > 1 else 2)
    np.testing.assert_allclose((x**2).sum(axis=2).mean(axis=1), particles["variance"])
    np.testing.assert_allclose(x.mean(axis=1), particles["mean_position"], atol=1e-13)
    np.testing.assert_allclose(
        particles["active_work"].mean("particle"), particles["mean_active_work"]
    )
    ahead = (x * e).sum(axis=2) > 0 if d > 1 else e[..., 0] > 0
    np.testing.assert_array_equal(
        ahead.sum(axis=1), particles["counts"].sel(direction=1).values.sum(axis=1)
    )


def test_a_radial_pde_resumes_and_takes_petsc_options():
    run = (
        "run",
        swimmer_deck("abp2"),
        *settings(solvers="pde", grid__ranks=2, output__checkpoint_every=0.01),
    )
    tumble(*run, "-o", "whole.h5", ranks=2)
    tumble(*run, *AT_ONCE, status=75)
    tumble(*run, "--resume")
    tumble(*run, "--set", "grid.modes=12", "-o", "lu.h5", "--", "-pc_type", "lu", "-ts_type", "bdf")
    for name, values in datasets("whole.h5", "pde/").items():
        np.testing.assert_allclose(datasets("deck.h5")[name], values, atol=1e-6)
        np.testing.assert_allclose(datasets("lu.h5")[name], values, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("aoup2", {}, "none for an aoup"),
        ("abp3", {"initial__diffusivity": 0}, "at diffusivity 0"),
        ("rtp2", {"initial__speed": 500}, "too costly"),
    ],
)
def test_the_pde_is_left_out_unless_it_is_named(name, changes, reason):
    run = ("run", swimmer_deck(name), *settings(**changes))
    assert reason in tumble(*run, "--set", "solvers=[particles, pde]", status=2).stderr
    done = tumble(*run)
    assert reason in done.stderr
    assert "agree" in done.stdout
    assert not datasets("deck.h5", "/pde/")
    tumble("check", deck(attributes("deck.h5")["resolved_deck"], "again.yaml"))
    assert plot(["deck.h5"]) == 0


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("abp2", {"model__dimension": 1}, "model.dimension: the direction of an abp cannot turn"),
        ("abp2", {"model__dimension": 4}, "model.dimension"),
        (
            "abp2",
            {"initial__rotational_diffusivity": "null"},
            "rotational_diffusivity: this key is missing",
        ),
        (
            "aoup1",
            {"initial__tumble_rate": 1},
            "a control of rtp and of abp, but the model is aoup",
        ),
        ("aoup1", {"target__persistence_time": 0}, "this must be positive"),
        ("aoup1", {"target__stiffness": 1.4}, "would need persistence_time 1.25"),
        (
            "rtp3",
            {"target__stiffness": 1.4, "target__tumble_rate": 0.6},
            "would need rotational_diffusivity 0.1",
        ),
        (
            "aoup1",
            {"protocols__p": "{type: formula, duration: 2, persistence_time: 1 - t}"},
            "is not positive at t = 1",
        ),
        (
            "abp2",
            {
                "protocols__p": "{type: optimized, minimize: time, speed_range: [0, 3]}",
                "initial__diffusivity": 0,
            },
            "has a density that could confirm it",
        ),
        ("abp2", {"particles__work": False}, "particles.heat"),
    ],
)
def test_bad_input_names_its_place_and_cause(name, changes, message):
    assert message in tumble("check", swimmer_deck(name), *settings(**changes), status=2).stderr


def test_a_lagging_wider_shortcut_reads_back_as_a_table():
    wider = settings(target__stiffness=1.4, target__persistence_time=1.25)
    lagging = swimmer_deck("aoup1", "{type: polynomial, duration: 2, response_time: 0.05}")
    _, work = design_summary(lagging, *wider, "-o", "p.csv")["p"]
    assert (
        Path("p.csv").read_text().startswith("time,stiffness,speed,diffusivity,persistence_time\n")
    )
    table = swimmer_deck("aoup1", "{type: table, file: p.csv}")
    assert design_summary(table, *wider)["p"][1] == pytest.approx(work, rel=1e-5)
    Path("p.csv").write_text("time,persistence_time\n0,1\n1,0\n")
    assert "it must be positive" in tumble("check", table, status=2).stderr


def test_a_sweep_over_the_dimension():
    sweep = settings(sweep="{model.dimension: [2, 3], initial.rotational_diffusivity: [0.2, 0.4]}")
    tumble("run", swimmer_deck("abp2"), *sweep, ranks=2)
    works = datasets("deck.h5")["summary/mean_work"]
    assert works[1:3] == pytest.approx([1.124316, 1.229268], abs=1e-6)
    assert plot(["deck.h5"]) == 0
    assert plot(["deck.h5", "--case", "3"]) == 0


@pytest.mark.parametrize(
    ("name", "changes", "method", "phase", "variance"),
    [
        ("abp3", {}, "the exact method", "active-like", 5.3334451808),
        ("aoup2", {}, "the exact method", "passive-like", 4.6741045214),
        ("rtp2", {"initial__diffusivity": 0}, "particles", "active-like", 4 / (0.91 * 1.31)),
        ("abp2", {"model__trap": "{quartic: 1e-7}"}, "the PDE", "active-like", 4.6741045214),
    ],
)
def test_steady_states_by_each_method(name, changes, method, phase, variance):
    tumble("steady", swimmer_deck(name), *settings(**changes))
    steady = package.open("deck.h5")["steady"]
    assert steady["density"].attrs["description"].endswith(method)
    assert float(steady["density"].sum() * steady["r_edges"][1]) == pytest.approx(1, abs=1e-8)
    assert steady.attrs["phase"] == phase
    assert steady.attrs["variance"] == pytest.approx(variance, rel=1e-5)
    assert_finite("deck.h5")
    assert plot(["deck.h5"]) == 0


@pytest.mark.parametrize(
    ("name", "changes", "phase"),
    [
        ("abp2", {"initial__speed": 12, "initial__rotational_diffusivity": 0.05}, "active-like"),
        ("abp3", {"initial__speed": 0.5}, "passive-like"),
        ("abp3", {"initial__diffusivity": 0}, "active-like"),
        ("aoup2", {"particles__count": 20}, "undecided"),
    ],
)
def test_phases_in_an_all_but_harmonic_trap(name, changes, phase):
    tumble("steady", swimmer_deck(name), *settings(model__trap="{quartic: 1e-6}", **changes))
    assert attributes("deck.h5", "steady")["phase"] == phase


def test_without_a_pde_distances_are_exact_also_on_a_coarse_grid():
    tumble("run", swimmer_deck("aoup3"), *settings(grid__cells=8))
    assert attributes("deck.h5", "protocols/p")["distance_at_end"] < 1e-8


def test_runs_are_drawn_side_by_side(capsys):
    for name in ("abp2", "aoup3"):
        tumble("run", swimmer_deck(name), "-o", f"{name}.h5")
    assert plot(["abp2.h5", "aoup3.h5", str(ROOT / "tests/fixtures/format1.h5")]) == 0
    assert Path("side_by_side.png").stat().st_size > 20_000
    tumble("steady", "deck.yaml")
    assert plot(["abp2.h5", "deck.h5"]) == 2
    assert "only runs" in capsys.readouterr().err


@pytest.mark.parametrize("change", ["model.dimension=2", "particles.heat=true"])
def test_a_checkpoint_without_the_newer_keys_implies_their_defaults(change):
    for fixture in (ROOT / "tests/fixtures").glob("format1*"):
        shutil.copy(fixture, ".")
    resume = ("run", "format1.yaml", "-o", "format1_stopped.h5", "--resume", "--set", change)
    assert change.partition("=")[0] in tumble(*resume, status=2).stderr
