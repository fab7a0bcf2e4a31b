"""tumble run and tumble check: the result file, the ranks, the exit status."""

import os
import re
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import (
    FIG2,
    SMALL,
    assert_identical,
    attributes,
    command,
    datasets,
    deck,
    files,
    settings,
    tumble,
    with_open_mpi,
)


def test_the_file_has_the_documented_layout_and_explains_itself():
    done = tumble("run", FIG2, *settings(particles__count=5000, particles__store=7), ranks=2)
    assert files() == ["fig2_active_to_passive.h5"]
    assert re.search(r"smooth +3\.4 +0\.003566 to 1\.843 +34\.3635 +\S+ +3\.4 +agree", done.stdout)
    assert done.stdout.count("verdict") == 1
    assert "\r" not in done.stderr
    with h5py.File("fig2_active_to_passive.h5") as file:
        assert {"version", "git_commit", "resolved_deck", "simd"} <= set(file.attrs)
        assert (file.attrs["format_version"], file.attrs["ranks"]) == (1, 2)
        assert file.attrs["deck"] == FIG2.read_text()
        assert {"particles", "pde", "output", "total"} <= set(file["timing"].attrs)
        assert list(file["direction"]) == [1, -1]
        assert list(file["protocols"]) == ["quench", "smooth", "fastest"]
        fastest = file["protocols/fastest"]
        assert list(file["time"]) == sorted(
            [i / 10 for i in range(121)] + [fastest.attrs["duration"]]
        )
        assert fastest["validation"].attrs["passed"] == 1
        assert fastest["particles/position"].shape == (122, 7)
        assert np.count_nonzero(np.diff(fastest["controls/time"]) == 0) == 3  # its three jumps
        width = np.diff(file["x_edges"]).mean()
        quench = file["protocols/quench"]
        gap = np.abs(quench["exact/density"][()] - quench["pde/density"][()])
        assert gap.sum(axis=(1, 2)).max() * width < 1e-6
        for method in ("exact", "pde", "particles"):
            density = fastest[method]["density"]
            assert [dim[0].name for dim in density.dims] == ["/time", "/direction", "/x"]
            np.testing.assert_allclose(density[()].sum(axis=(1, 2)) * width, 1, atol=1e-11, rtol=0)
        for name in datasets(file.filename):
            assert file[name].attrs["description"]
            assert file[name].is_scale or all(len(dim) == 1 for dim in file[name].dims), name


@pytest.mark.parametrize(("count", "store"), [(2, 2), (5001, 1300)])
def test_particles_are_bit_identical_on_any_number_of_ranks(count, store):
    sizes = settings(particles__count=count, particles__store=store)
    for ranks in (1, 2, 3):
        tumble("run", deck(), *sizes, "-o", f"{ranks}.h5", ranks=ranks)
    assert_identical("1.h5", "2.h5", containing="")
    assert_identical("1.h5", "3.h5", containing="")


def test_ranks_share_the_pde_of_a_quartic_trap_without_diffusion():
    deck("""\
model: {trap: {quartic: 1}}
initial: {stiffness: 1, speed: 2, diffusivity: 0, tumble_rate: 4}
target: {speed: 1.5}
protocols: {jump: {type: quench}}
time: {end: 0.1, every: 0.1}
solvers: [pde]
grid: {cells: 60}
""")
    tumble("run", "deck.yaml", "-o", "one.h5")
    tumble("run", "deck.yaml", *settings(grid__ranks=2), "-o", "two.h5", ranks=2)
    shared = datasets("two.h5", "pde/density")
    assert shared
    for name, density in datasets("one.h5", "pde/density").items():
        np.testing.assert_allclose(shared[name], density, atol=1e-5, rtol=0)


def test_the_pde_may_be_distributed_and_tuned_by_petsc_options():
    only_pde = settings(solvers="[pde]", grid__tolerance=1e-7, time__end=0.5)
    tumble("run", deck(), *only_pde, "-o", "plain.h5")
    tumble("run", deck(), *only_pde, "--set", "grid.ranks=2", "-o", "shared.h5", ranks=3)
    tumble(
        "run", deck(), *only_pde, "-o", "explicit.h5", "--", "-ts_type", "rk", "-ts_rk_type", "5dp"
    )
    tuned = tumble(
        "run", deck(), *only_pde, "-o", "tuned.h5", "--", "-ts_type", "bdf", "-ts_bdf_order", "4",
        "-pc_type", "lu", "-ts_view", "-ts_tpye", "x",
    )  # fmt: skip
    assert "type: bdf" in tuned.stdout
    assert tuned.stderr.count("did not use") == 1
    assert "-ts_tpye" in tuned.stderr
    plain = datasets("plain.h5", "pde/density")
    for other in ("shared.h5", "explicit.h5", "tuned.h5"):
        for name, density in datasets(other, "pde/density").items():
            np.testing.assert_allclose(density, plain[name], atol=1e-5, rtol=0)
    for unfit in ("nosuch", "alpha2", "discgrad", "mimex"):
        assert unfit in tumble("run", deck(), "--", "-ts_type", unfit, status=2).stderr


def test_the_first_step_can_be_chosen():
    only_pde = settings(solvers="[pde]", time__end=0.01, protocols__fastest="null")
    done = tumble("run", deck(), *only_pde, "--", "-ts_dt", "1e-5", "-ts_monitor")
    assert re.search(r"^1 TS dt \S+ time 1e-05$", done.stdout, re.MULTILINE)


def test_our_own_flags_never_reach_petsc():
    done = tumble(
        "run", deck(), "--quiet", "--overwrite", "--set", "time.end=1", "--", "-options_left"
    )
    assert "There are no unused options" in done.stdout
    assert done.stderr == ""


def test_disagreement_is_located_and_blamed_and_the_file_is_written():
    done = tumble("run", deck(), "--set", "grid.cells=14", status=3, ranks=2)
    assert re.search(r"smooth: pde and exact disagree on variance, worst at t = \d", done.stdout)
    assert "blame the PDE" in done.stdout
    assert attributes("deck.h5", "protocols/smooth/validation")["passed"] == 0


def test_an_error_on_any_rank_ends_all_with_one_message():
    bad = tumble("run", deck(), "--set", "target.speed=50", status=2, ranks=3)
    assert bad.stderr.count("deck.yaml:4: protocols.smooth.duration: 3.4 is too short") == 1
    failed = tumble("run", deck(), "--", "-ts_max_steps", "3", status=1, ranks=3)
    assert failed.stderr.count("time stepper failed") == 1
    assert files() == ["deck.yaml"]


def test_check_prints_a_deck_that_runs_alike():
    resolved = tumble("check", deck()).stdout
    assert re.search(r"cells: \d+\n", resolved)
    assert "particle steps" in resolved
    tumble("run", deck())
    tumble("run", deck(resolved, "resolved.yaml"), "-o", "resolved.h5")
    assert_identical("deck.h5", "resolved.h5", containing="")


def test_paths_with_spaces_and_accents_in_another_locale():
    tumble("run", deck(), "--set", "particles.store=5")
    name = deck(SMALL, "mes données/été 1.yaml")
    command("localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8")
    german = os.environ | {"LOCPATH": os.getcwd(), "LC_ALL": "de_DE.UTF-8"}
    assert command("locale", "decimal_point", env=german).stdout == ",\n"
    result = "mes données/résultat: 1.h5"
    done = tumble("run", name, "--set", "particles.store=5", "-o", result, env=german, ranks=2)
    assert "34.3635" in done.stdout
    assert_identical("deck.h5", result)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time__every": 1e-9}, "frames, over the limit"),
        ({"grid__cells": 1e9}, "outside the limits"),
        ({"grid__cells": 1e6, "time__every": 0.01}, "frames x cells x protocols"),
        ({"particles__count": 1e13, "particles__store": 1e13}, "bytes, over the limit"),
        ({"particles__dt": 1e-13}, "Raise particles.dt"),
    ],
)
def test_sizes_past_the_limits_are_refused(changes, message):
    assert message in tumble("run", deck(), *settings(**changes), status=2).stderr
    assert files() == ["deck.yaml"]


def test_a_reversed_speed_without_diffusion_is_left_to_the_particles():
    swing = settings(
        initial__diffusivity=0, protocols="{p: {type: formula, duration: 4, speed: cos(5*t)}}"
    )
    assert "solvers: [particles]" in tumble("run", deck(), *swing, status=2).stderr
    assert "agree" in tumble("run", deck(), *swing, "--set", "solvers=particles").stdout


def test_faults_of_keys_and_of_designs_come_in_one_report():
    report = tumble("run", deck(), *settings(target__speed=50, time__ned=1), status=2).stderr
    assert "Did you mean 'end'?" in report
    assert "too short" in report


def test_the_command_line_explains_itself():
    assert "--walltime" in tumble("run", "--help").stdout
    assert re.fullmatch(r"tumble \d+\.\d+\.\d+ \(\S+\)\n", tumble("--version", ranks=2).stdout)
    assert "Did you mean 'run'?" in tumble("rnu", status=2).stderr
    for wrong, right in [
        ("--resum", "--resume"),
        ("--waltime=1:00", "--walltime"),
        ("-overwrite", "--overwrite"),
    ]:
        assert f"Did you mean '{right}'?" in tumble("run", wrong, deck(), status=2).stderr
    assert "Did you mean '--version'?" in tumble("--verison", status=2).stderr
    assert "after 'tumble run'" in tumble("check", deck(), "--resume", status=2).stderr
    assert "PETSc go after '--'" in tumble("run", deck(), "-ts_view", status=2).stderr
    assert "HH:MM:SS" in tumble("run", deck(), "--walltime", "90", status=2).stderr
    assert "No such file" in tumble("run", "absent.yaml", status=2).stderr
    assert "folder" in tumble("run", ".", status=2).stderr
    Path("huge.yaml").write_text("#" * (2**20 + 1))
    assert "over the limit" in tumble("check", "huge.yaml", status=2).stderr


@pytest.mark.parametrize(
    ("choice", "vulcan_used"), [({}, False), ({"OMPI_MCA_fcoll": "vulcan"}, True)]
)
def test_vulcan_is_avoided_unless_the_user_chooses_it(choice, vulcan_used):
    if not with_open_mpi():
        pytest.skip("vulcan is a part of Open MPI")
    verbose = os.environ | {"OMPI_MCA_fcoll_base_verbose": "100"} | choice
    done = tumble("run", deck(), "--set", "particles.store=600", env=verbose, ranks=2)
    assert "fcoll" in done.stderr
    assert ("vulcan" in done.stderr) == vulcan_used
