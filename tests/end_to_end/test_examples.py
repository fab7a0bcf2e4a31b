"""Every deck in input/ runs, agrees with itself, and can be drawn."""

from pathlib import Path

import pytest

from harness import ROOT, assert_finite, attributes, settings, tumble
from tumble.plot import main as plot

DECKS = [
    *sorted((ROOT / "input").glob("*.yaml")),
    *sorted((ROOT / "input/swimmers").glob("*.yaml")),
    *sorted((ROOT / "input/traps").glob("*.yaml")),
]


@pytest.mark.parametrize("deck", DECKS, ids=lambda path: path.stem)
def test_example(deck):
    verb = "steady" if "phase_diagram" in deck.stem else "run"
    shortened = settings(time__end=0.2) if deck.stem == "two_tweezers" else []
    tumble(verb, deck, *settings(particles__count=1e4), *shortened, "-o", "out.h5")
    assert_finite("out.h5")
    assert plot(["out.h5"]) == 0
    assert Path("out.png").stat().st_size > 20_000


def test_the_ratios_of_fig_3():
    tumble("run", ROOT / "input/fig3_minimal_work.yaml", *settings(solvers="pde"), "-o", "out.h5")
    cheapest, fastest = (
        attributes("out.h5", f"protocols/{name}") for name in ("cheapest", "fastest")
    )
    assert fastest["duration"] / cheapest["duration"] == pytest.approx(0.860, abs=5e-4)
    assert fastest["mean_work"] / cheapest["mean_work"] == pytest.approx(1.560, abs=5e-4)
