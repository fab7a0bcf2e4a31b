"""tumble design and tumble steady, and users' own protocols."""

from pathlib import Path

import numpy as np
import pytest
from scipy import special

from harness import (
    FIG2,
    ROOT,
    STATES,
    assert_identical,
    attributes,
    datasets,
    deck,
    design_summary,
    tumble,
)

PASSIVE = """\
initial: {stiffness: 1, speed: 0, diffusivity: 1, tumble_rate: 1}
target: {stiffness: 5}
"""


def test_design_lists_the_protocols_and_writes_nothing():
    summary = design_summary(FIG2)
    assert summary["smooth"] == pytest.approx((3.4, 34.363505865), rel=1e-8)
    assert summary["fastest"] == pytest.approx((2.71655566, 49.1605046), rel=1e-8)
    assert not list(Path().iterdir())


def test_the_csv_has_the_sampling_asked_for_and_reads_back():
    assert "--protocol" in tumble("design", FIG2, "-o", "k.csv", status=2).stderr
    assert "'fastest'?" in tumble("design", FIG2, "--protocol", "fastets", status=2).stderr
    tumble("design", FIG2, "--protocol", "fastest", "-o", "k.csv", "--every", "0.5")
    assert Path("k.csv").read_text().startswith("time,stiffness,speed,diffusivity,tumble_rate\n")
    switch, end = 1.98502896, 2.71655566
    times = [0, 0, 0.5, 1, 1.5, switch, switch, 2, 2.5, end, end]
    np.testing.assert_allclose(
        np.loadtxt("k.csv", delimiter=",", skiprows=1)[:, 0], times, rtol=1e-8
    )

    assert (
        "--overwrite"
        in tumble("design", FIG2, "--protocol", "smooth", "-o", "k.csv", status=2).stderr
    )
    Path("lab").mkdir()
    copy = deck(STATES + "protocols: {copy: {type: table, file: k.csv}}\n", "lab/copy.yaml")
    for name, expected in design_summary(FIG2).items():
        tumble("design", FIG2, "--protocol", name, "-o", "lab/k.csv", "--overwrite")
        assert design_summary(copy)["copy"] == pytest.approx(expected, rel=2e-6)


def test_the_passive_optimum_costs_its_work_by_every_method():
    c, work = -0.45308183932, 1.0565379419
    t = np.linspace(0, 1, 501)
    rows = np.column_stack([t, (1 - c * (1 + c * t)) / (1 + c * t) ** 2])
    text = "Trap log\r\nTime;Stiffness\r\n" + "".join(f"{a};{b}\r\n" for a, b in rows)
    Path("k.csv").write_text(text.replace(".", ","), encoding="utf-16")
    protocols = f"""protocols:
  table: {{type: table, file: k.csv}}
  formula: {{type: formula, duration: 1, stiffness: "(1 - ({c})*(1 + ({c})*t)) / (1 + ({c})*t)^2"}}
time: {{end: 1, every: 0.5}}
particles: {{count: 3e5}}
"""
    tumble("run", deck(PASSIVE + protocols))
    found = datasets("deck.h5")
    for name in ("protocols/table", "protocols/formula"):
        assert found[f"{name}/exact/mean_work"][-1] == pytest.approx(work, rel=1e-7)
        assert found[f"{name}/pde/mean_work"][-1] == pytest.approx(work, rel=1e-5)
        five_errors = 5 * found[f"{name}/particles/mean_work_error"][-1]
        assert found[f"{name}/particles/mean_work"][-1] == pytest.approx(work, abs=five_errors)


def test_a_table_of_a_million_rows():
    t = np.linspace(0, 1, 1_000_001)
    Path("k.csv").write_text("stiffness\n" + "\n".join(map(str, (1 + 4 * t * t).tolist())))
    protocols = """protocols:
  table: {type: table, file: k.csv, duration: 1}
  formula: {type: formula, duration: 1, stiffness: 1 + 4*t^2}
"""
    summary = design_summary(deck(PASSIVE + protocols))
    assert summary["table"] == pytest.approx(summary["formula"], rel=1e-8)


def test_steady_needs_only_the_initial_state():
    done = tumble("steady", deck(STATES.splitlines()[0]))
    assert "active-like" in done.stdout
    assert "73.4285714286" in done.stdout
    found = datasets("deck.h5")
    assert found["steady/density"].shape == (2, found["x"].size)
    assert found["steady/density"].sum() * np.diff(found["x_edges"]).mean() == pytest.approx(
        1, abs=1e-12
    )
    tumble("steady", "deck.yaml", "--set", "grid={cells: 9, half_width: 22.5}", "--overwrite")
    at_5_and_10 = datasets("deck.h5")["steady/point_density"][0, 5:7]
    np.testing.assert_allclose(at_5_and_10, [0.016425765451, 0.088820811643], rtol=1e-9)


def test_steady_in_a_quartic_trap_is_the_boltzmann_distribution():
    tumble("steady", deck(PASSIVE), "--set", "model.trap.quartic=2")
    x = np.linspace(-4, 4, 2001)
    weights = np.exp(-(x**2) / 2 - x**4 / 2)
    state = attributes("deck.h5", "steady")
    assert state["variance"] == pytest.approx((weights * x**2).sum() / weights.sum(), rel=1e-6)
    assert state["phase"] == "passive-like"


def test_the_phase_diagram_is_kummers_function_on_any_ranks():
    fig1 = ROOT / "input/fig1_phase_diagram.yaml"
    tumble("steady", fig1, "-o", "1.h5")
    tumble("steady", fig1, "-o", "3.h5", ranks=3)
    assert_identical("1.h5", "3.h5", containing="")
    found = {name.split("/")[-1]: v for name, v in datasets("3.h5", "phase_diagram").items()}
    kappa, lam = np.meshgrid(found["kappa"], found["lambda"], indexing="ij")
    expected = -special.hyp1f1(1.5, 0.5 + 0.5 / kappa, -(lam**2) / 2) / np.sqrt(2 * np.pi)
    np.testing.assert_allclose(found["curvature"], expected, rtol=1e-9, atol=1e-13)
    boundary = np.where(
        lam > 1, np.interp(lam, found["boundary_lambda"], found["boundary_kappa"]), np.inf
    )
    np.testing.assert_array_equal(found["curvature"] > 0, kappa > boundary)


def test_what_a_command_leaves_out_is_said():
    two = "protocols: {a: {type: quench}, b: {type: quench}}\nsweep: {initial.speed: [1, 2]}\n"
    for verb in ("design", "steady"):
        assert "The sweep is not applied" in tumble(verb, deck(STATES + two)).stdout
    assert "The choices are: a, b." in tumble("design", "deck.yaml", "-o", "k.csv", status=2).stderr
    assert "--command: it is for" in tumble("design", "deck.yaml", "--command", status=2).stderr
