"""Sweeps."""

import re
from pathlib import Path

import pytest

from harness import (
    AT_ONCE,
    SMALL,
    assert_identical,
    attributes,
    datasets,
    deck,
    files,
    kill,
    settings,
    start,
    tumble,
    wait_for,
)

SWEEP = (
    SMALL + "sweep:\n  target.speed: [1, 50, -1]\n  particles.seed: {from: 1, to: 2, count: 2}\n"
)


def test_cases_equal_single_runs_and_impossible_ones_are_recorded():
    done = tumble("run", deck(SWEEP), "--set", "particles.store=3", ranks=2)
    assert files() == ["deck.h5", "deck.yaml"]
    assert "case 2: deck.yaml:4: protocols.smooth.duration: 3.4 is too short" in done.stdout
    found = datasets("deck.h5")
    assert list(found["sweep/status"]) == [b"done"] * 2 + [b"impossible"] * 4
    assert b"negative" in found["sweep/reason"][5]
    assert list(found["sweep/parameters/target.speed"]) == [1, 1, 50, 50, -1, -1]
    assert list(found["summary/case"]) == [0, 0, 1, 1]
    assert list(found["summary/protocol"]) == [b"smooth", b"fastest"] * 2

    tumble(
        "run",
        deck(name="one.yaml"),
        *settings(target__speed=1, particles__seed=2, particles__store=3),
    )
    alone = datasets("one.h5")
    for name, values in alone.items():
        assert values.tobytes() == found[f"cases/1/{name}"].tobytes(), name
    assert found["summary/mean_work"][2] == alone["protocols/smooth/exact/mean_work"][-1]


def test_a_sweep_resumes_after_a_stop_and_a_kill_on_other_ranks():
    job = ("run", deck(SWEEP), "--set", "particles.count=1e5", "--resume")
    tumble(*job, "-o", "unbroken.h5")
    tumble(*job, *AT_ONCE, status=75, ranks=2)
    assert "another deck" in tumble(*job, "--set", "sweep.target.speed=[1]", status=2).stderr
    process = start(*job)
    wait_for("deck.h5.cases/0.h5", process)
    kill(process)
    tumble(*job, "--set", "sweep.ranks_per_case=2", ranks=3)
    assert_identical("unbroken.h5", "deck.h5")
    assert files() == ["deck.h5", "deck.yaml", "unbroken.h5"]


# It is not finite beyond the line x + y = edge.
CUT_OFF = """\
model: {type: abp, trap: {potential: "(x^2 + 2*y^2)/2 + 0.01*sqrt(edge - x - y)"}}
initial: {edge: 100, speed: 0, diffusivity: 1, rotational_diffusivity: 1}
protocols: {hold: {type: formula, duration: 0.01, edge: "100"}}
time: {end: 0.01, every: 0.01}
solvers: [pde]
grid: {cells: 16, mesh_cells: 32, mesh_x: [-12, 12], mesh_y: [-12, 12]}
"""


@pytest.mark.parametrize("state", ["initial", "target"])
def test_a_potential_that_is_not_finite_on_the_mesh_spoils_only_its_case(state):
    swept = CUT_OFF + f"sweep: {{{state}.edge: [90, 22, 80], ranks_per_case: 2}}\n"
    done = tumble("run", deck(swept), ranks=2)
    assert list(datasets("deck.h5")["sweep/status"]) == [b"done", b"impossible", b"done"]
    assert re.search("case 1: .*the potential is not finite near", done.stdout)


def test_a_first_case_that_is_impossible_does_not_end_the_sweep():
    swept = SMALL.replace(", duration: 3.4", "") + "sweep: {protocols.smooth.duration: [0, 4]}\n"
    tumble("run", deck(swept), "--set", "solvers=particles")
    assert list(datasets("deck.h5")["sweep/status"]) == [b"impossible", b"done"]


def test_a_bad_option_is_not_blamed_on_the_cases():
    assert "options after" in tumble("run", deck(SWEEP), "--", "-ts_type", "no", status=2).stderr
    assert not Path("deck.h5").exists()


@pytest.mark.parametrize(
    ("key", "values", "expected"),
    [
        ("count", "{from: 100, to: 10000, count: 4, spacing: log}", [100, 464, 2154, 10000]),
        ("seed", "{from: -0.4, to: 0.8, count: 2}", [0, 1]),
        ("seed", f"[{2**53 + 1}, {2**64 - 1}]", [2**53 + 1, 2**64 - 1]),
        (
            "seed",
            f"{{from: {2**60 + 1}, to: {2**60 + 3}, count: 3}}",
            [2**60 + i for i in (1, 2, 3)],
        ),
    ],
)
def test_whole_numbers_stay_whole(key, values, expected):
    swept = SMALL + f"sweep: {{particles.{key}: {values}}}\nsolvers: [particles]\n"
    done = tumble("run", deck(swept))
    assert datasets("deck.h5")[f"sweep/parameters/particles.{key}"].tolist() == expected
    for index, value in enumerate(expected):
        assert f"{key}: {value}\n" in attributes("deck.h5", f"cases/{index}")["resolved_deck"]
        assert re.search(rf"^{index} +{value} ", done.stdout, re.MULTILINE)


def test_cases_that_run_side_by_side_share_the_memory():
    def gigabytes_for_a_rank(ranks):
        huge = settings(grid__mesh_cells=40000)
        swept = deck(CUT_OFF + "sweep: {target.edge: [90, 80]}\n")
        done = tumble("run", swept, *huge, "--overwrite", ranks=ranks, status=2)
        return float(re.search(r"and has ([\d.]+) GB", done.stdout)[1])

    # Each figure is rounded to 0.1 GB.
    assert gigabytes_for_a_rank(2) == pytest.approx(gigabytes_for_a_rank(None) / 2, abs=0.08)


def test_a_sweep_of_the_initial_state_says_that_it_is_no_test_of_robustness():
    swept = deck(SMALL + "sweep: {initial.speed: [4, 5]}\n")
    assert "not a test of robustness" in tumble("run", swept, "--set", "solvers=particles").stderr
    assert "robustness" not in tumble("check", deck(SWEEP)).stderr
    # The advice works, and gives every case the same controls.
    tumble("design", deck(), "--protocol", "smooth", "-o", "fixed.csv")
    fixed = settings(protocols="{p: {type: table, file: fixed.csv}}", solvers="particles")
    swept = deck(SMALL + "sweep: {initial.speed: [4, 5]}\n", "fixed.yaml")
    assert "robustness" not in tumble("run", swept, *fixed).stderr
    found = datasets("fixed.h5", "controls/stiffness")
    assert len({values.max() for values in found.values()}) == 1 < len(found)
