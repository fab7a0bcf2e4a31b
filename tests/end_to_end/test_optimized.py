"""The decks in input/optimized/ reach their figures, here from two starts in place of six."""

import pytest

from harness import ROOT, attributes, settings, tumble


def run_example(name, optimized, *more):
    starts = {f"protocols__{protocol}__starts": 2 for protocol in optimized}
    deck = ROOT / f"input/optimized/{name}.yaml"
    done = tumble("run", deck, *settings(particles__count=1e5, **starts), *more, "-o", "out.h5")
    assert "not a proven optimum" in done.stdout
    for protocol in optimized:  # the status was 0, so the particles agree with the PDE on this
        assert attributes("out.h5", f"protocols/{protocol}")["distance_at_end"] <= 1e-3
    return lambda protocol, figure: attributes("out.h5", f"protocols/{protocol}")[figure]


def test_passive_to_active():
    cheap = settings(
        protocols__paper="{type: minimal_work, duration: 7.7, stiffness_range: [0, 0.568]}",
        protocols__cheap="{type: optimized, minimize: work, duration: 7.7, starts: 1,"
        " stiffness_range: [0, 0.568], speed_range: [0, 2.5]}",
    )
    figure = run_example("passive_to_active", ["best"], *cheap)
    assert figure("best", "duration") < 4.0
    assert 0 <= figure("best", "stiffness_min") <= figure("best", "stiffness_max") <= 0.568 + 1e-12
    assert figure("cheap", "mean_work") < figure("paper", "mean_work")
    assert figure("cheap", "distance_at_end") <= 1e-3


def test_active_to_passive():
    figure = run_example("active_to_passive", ["best", "cheap"])
    assert figure("best", "duration") < 2.3
    assert figure("cheap", "mean_work") < figure("paper_cheapest", "mean_work")


@pytest.mark.parametrize(
    ("name", "optimized"), [("from_rest", ["best"]), ("stiffness_alone", ["best", "gentle"])]
)
def test_it_beats_a_quench_where_no_shortcut_exists(name, optimized):
    figure = run_example(name, optimized)
    for protocol in optimized:
        assert figure(protocol, "duration") < figure("quench", "settle_time") / 2
