"""The PDE in the plane, on several ranks and through the whole product."""

import re
import resource
from pathlib import Path

import numpy as np
import pytest

import tumble as package
from faults import kill_in_write
from harness import (
    AT_ONCE,
    assert_finite,
    assert_identical,
    attributes,
    datasets,
    deck,
    files,
    settings,
    tumble,
)
from tumble.plot import main as plot

SKEW = """\
model: {type: abp, trap: {potential: "(x^2 + 2*y^2)/2 + skew*x*y + tilt*x"}}
initial: {skew: 0.5, tilt: 0, speed: 1, diffusivity: 1, rotational_diffusivity: 1}
target: {tilt: 1}
protocols:
  ramp: {type: formula, duration: 0.2, tilt: "t/tau"}
  quench: {type: quench}
time: {end: 0.25, every: 0.05}
particles: {count: 5e3, heat: true, store: 100}
grid: {cells: 30}
"""
OFTEN = settings(output__checkpoint_every=0.01)


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    done = tumble("run", deck(SKEW, folder / "deck.yaml"), "-o", folder / "deck.h5")
    assert "warning" not in done.stderr
    return folder / "deck.h5"


def assert_same_pde(first, second, tolerance):
    found = datasets(second, "pde/")
    for name, values in datasets(first, "pde/").items():
        np.testing.assert_allclose(
            found[name], values, rtol=tolerance, atol=tolerance, err_msg=name
        )


def test_the_result_has_the_fields_and_their_plots(alone):
    assert_finite(alone)
    result = package.open(alone)
    pde = result["protocols/ramp/pde"]
    assert pde["polarization"].dims == ("time", "component", "x", "y")
    area = float(result["x"].diff("x")[0] * result["y"].diff("y")[0])
    np.testing.assert_allclose(pde["density"].sum(["x", "y"]) * area, 1, atol=1e-10)
    np.testing.assert_allclose(pde["mass"], 1, atol=1e-11)
    assert "particles_vs_pde_polarization_y" in result["protocols/ramp/validation"]
    # Both states have one shape, so the quench begins at the distance of a shift.
    distances = result["protocols/quench/pde/distance_to_target"].values
    assert 0.5 < distances[0] < 1
    assert (np.diff(distances) < 0).all()
    assert plot([str(alone), "--figure", "maps"]) == 0


@pytest.mark.parametrize(("ranks", "solving"), [(2, 2), (3, 3), (4, 4), (3, 2)])
def test_any_ranks_agree(alone, ranks, solving):
    limit = settings(grid__ranks=solving) if solving < ranks else []
    assert f"on {solving} ranks" in tumble("check", deck(SKEW), *limit, "--ranks", ranks).stdout
    tumble("run", "deck.yaml", *limit, ranks=ranks)
    # A steady state is solved to 1e-10 in each cell, and r^4 is about 1e3 over the mesh.
    assert_same_pde(alone, "deck.h5", 1e-7)
    assert_identical(alone, "deck.h5")


def test_a_checkpoint_resumes_on_other_ranks_unless_it_is_damaged(alone):
    one_round = ("run", deck(SKEW), *OFTEN, "--resume", *AT_ONCE)
    for ranks in (None, 2):  # the first round ends with the first frame, the second after a step
        tumble(*one_round, status=75, ranks=ranks)
    for name in ("deck.h5.checkpoint.state?", "deck.h5.partial"):
        whole = {path: path.read_bytes() for path in Path().glob(name)}
        for path, content in whole.items():
            path.write_bytes(content[:4000] + bytes(len(content) - 4000))
        assert "damaged or missing" in tumble("run", "deck.yaml", "--resume", status=2).stderr
        for path, content in whole.items():
            path.write_bytes(content)
    assert "resuming" in tumble("run", "deck.yaml", "--resume", ranks=3).stderr
    assert_same_pde(alone, "deck.h5", 1e-6)  # the steps differ from there on
    assert files() == ["deck.h5", "deck.yaml"]


def test_a_run_that_is_killed_while_it_saves_resumes(alone):
    job = ("run", deck(SKEW), *OFTEN, "--resume")
    tumble(*job, *AT_ONCE, status=75)
    checkpoint = Path("deck.h5.checkpoint").read_bytes()
    (state,) = Path().glob("deck.h5.checkpoint.state?")
    saved = state.read_bytes()
    # The next state goes into the other file, and the checkpoint that names it comes after that.
    for file, ranks in ((".state", 2), (".checkpoint.new", None)):
        assert kill_in_write(file, 1, *job, ranks=ranks)
        assert len(list(Path().glob("deck.h5.checkpoint.state?"))) == 2
        assert Path("deck.h5.checkpoint").read_bytes() == checkpoint
        assert state.read_bytes() == saved
    assert "resuming" in tumble("run", "deck.yaml", "--resume", ranks=2).stderr
    assert_same_pde(alone, "deck.h5", 1e-6)


def test_a_steady_state_is_solved_on_all_ranks(alone):
    tumble("steady", deck(SKEW), ranks=2)
    steady, pde = package.open("deck.h5")["steady"], package.open(alone)["protocols/ramp/pde"]
    assert steady.attrs["variance"] == pytest.approx(float(pde["variance"][0]), rel=1e-5)
    # In a harmonic trap of stiffness K, <e . x> is (v/2) tr (K + Gamma)^-1, and it feeds the heat.
    alignment = np.trace(np.linalg.inv([[2, 0.5], [0.5, 3]])) / 2
    assert steady.attrs["heat_rate"] == pytest.approx(alignment, rel=1e-5)
    assert steady["polarization"].dims == ("component", "x", "y")
    assert plot(["deck.h5"]) == 0


def test_a_sweep_gathers_the_fields():
    swept = SKEW + "sweep: {initial.speed: [0], target.tilt: [1, -1]}\nsolvers: [pde]\n"
    tumble("run", deck(swept), *settings(time__end=0.1), ranks=2)
    cases = package.open("deck.h5")["cases"].children.values()
    first, second = (case["protocols/quench/pde"] for case in cases)
    np.testing.assert_allclose(first["mean_position"], -second["mean_position"], atol=1e-6)
    assert first["density"].dims == ("time", "x", "y")


def test_swimmers_start_with_the_right_shares_of_deep_wells():
    deep = settings(
        model__trap__potential='"8*(x^2 - 1)^2 + 8*y^2 + skew*x*y + tilt*x"',
        initial="{skew: 0, tilt: 1, speed: 4, diffusivity: 1, rotational_diffusivity: 1}",
        protocols="{quench: {type: quench}}",
        time__end=0.01,
        particles__count=2e4,
    )
    assert "warning" not in tumble("run", deck(SKEW), *deep, ranks=2).stderr


def test_a_resolution_that_is_too_low_is_reported():
    done = tumble("run", deck(SKEW), *settings(grid__mesh_cells=12, solvers="pde"))
    assert re.search(r"ramp: the PDE's density may be .* off.*Raise grid.mesh_cells", done.stderr)
    assert attributes("deck.h5", "protocols/ramp/pde")["mesh_cells_y"] == 12


def test_the_cost_is_given_and_a_job_that_cannot_fit_is_refused():
    huge = settings(grid__mesh_cells=4000, grid__modes=64, grid__mesh_x="[-7, 7]")
    report = tumble("check", deck(SKEW), *huge, "--ranks", 1000).stdout
    assert "4000 x 4000 cells and 64 directions, 1024000000 unknowns" in report
    assert re.search(r"on 1000 ranks: .* [MG]B of memory for each, and a time of about \d", report)

    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))

    for verb in ("check", "run", "steady"):
        done = tumble(verb, deck(report), status=2, preexec_fn=limit_memory)
        assert "grid: the PDE does not fit" in done.stderr
    assert files() == ["deck.yaml"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("grid.mesh_x=[1, 1]", "grid.mesh_x: the mesh would have no width"),
        ("grid.mesh_y=3", "grid.mesh_y: this must be two numbers"),
        ("grid.modes=2", "grid.modes: "),
    ],
)
def test_bad_input_names_its_place_and_cause(change, message):
    done = tumble("run", deck(SKEW), "--set", change, "--set", "solvers=pde", status=2)
    assert message in done.stderr


def test_a_mesh_beyond_the_indices_or_else_the_memory_is_refused():
    log = tumble("run", deck(), "--set", "solvers=pde", "-o", "small.h5", "--", "-log_view").stdout
    width = re.search(r"sizeof\(PetscInt\) (\d)", log)[1]
    done = tumble("run", deck(SKEW), *settings(grid__mesh_cells="1e6", solvers="pde"), status=2)
    assert {"4": "more than this PETSc can index", "8": "does not fit"}[width] in done.stderr
