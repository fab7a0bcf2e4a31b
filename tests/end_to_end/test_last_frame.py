"""Results that must not depend on how many frames there are, or on where they end."""

import h5py
import numpy as np
import pytest

from harness import attributes, datasets, deck, design_summary, settings, tumble

SWIMMERS = "speed: 1, diffusivity: 1, tumble_rate: 1"
LAGGING = "protocols: {p: {type: quench, response_time: 1}}\ntime: {end: 1}\n"
STIFFENING = f"initial: {{stiffness: 1, {SWIMMERS}}}\ntarget: {{stiffness: 4}}\n" + LAGGING
WRITTEN = settings(model__trap__potential="stiffness*x^2/2")


def mean_work(*options):
    done = tumble("run", "deck.yaml", "--overwrite", *options)
    return attributes("deck.h5", "protocols/p").get("mean_work"), done.stderr


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_work_includes_the_lag_after_the_last_frame(dimension):
    deck(STIFFENING + f"model: {{dimension: {dimension}}}\nsolvers: [pde]\n")
    potential = WRITTEN if dimension == 1 else settings(model__trap__potential="stiffness*r^2/2")
    exact = mean_work()[0]
    assert mean_work(*potential)[0] == pytest.approx(exact, rel=2e-6)
    assert mean_work(*settings(model__trap__quartic=1e-9))[0] == pytest.approx(exact, rel=2e-6)


def test_a_lag_may_take_the_trap_far_beyond_the_frames_mesh():
    # With a relaxation time equal to the response time, half of k c^2 / 2 is lost.
    trap = "model: {trap: {potential: (x-c)^2/2}}\nsolvers: [pde]\n"
    deck(trap + f"initial: {{c: 0, {SWIMMERS}}}\ntarget: {{c: 20}}\n" + LAGGING)
    assert mean_work()[0] == pytest.approx(100, rel=1e-6)


def test_particles_alone_give_no_work_that_is_cut_short():
    count = 20000
    deck(STIFFENING + f"solvers: [particles]\nparticles: {{count: {count}}}\n")
    exact = mean_work()[0]
    work, warning = mean_work(*WRITTEN)
    assert work is None
    assert "p: the mean work of the whole protocol is left out" in warning
    assert "Raise that to 8 or more" in warning
    work, warning = mean_work(*WRITTEN, *settings(time__end=8))
    assert "warning" not in warning
    with h5py.File("deck.h5") as file:
        variance = file["protocols/p/particles/work_variance"][-1]
        assert work > file["protocols/p/particles/mean_work"][-1]
    assert work == pytest.approx(exact, abs=5 * np.sqrt(variance / count))


def test_a_trap_that_softens_greatly_does_much_of_its_work_late_in_the_lag():
    count = 500
    deck(f"""\
initial: {{stiffness: 100, speed: 0, diffusivity: 1, tumble_rate: 1}}
target: {{stiffness: 0.01}}
protocols: {{p: {{type: quench, response_time: 20}}}}
time: {{end: 150, every: 10}}
particles: {{count: {count}}}
solvers: [particles]
""")
    exact = design_summary("deck.yaml")["p"][1]
    by_pde = settings(solvers="pde", model__trap__quartic=1e-16)
    assert mean_work(*by_pde)[0] == pytest.approx(exact, rel=2e-5)
    for end, every in ((150, 10), (150, 150), (50, 10)):  # an extrapolation would miss by a tenth
        work, warning = mean_work(*WRITTEN, *settings(time__end=end, time__every=every))
        assert work is None
        assert "Raise that to 340 or more" in warning
    work = mean_work(*WRITTEN, *settings(time__end=340))[0]
    variance = datasets("deck.h5")["protocols/p/particles/work_variance"][-1]
    assert work == pytest.approx(exact, abs=5 * np.sqrt(variance / count))


def test_a_held_state_has_its_exact_density_at_any_number_of_frames():
    """Worked out anew at each frame, it would be left out for its cost."""
    held = """\
model: {type: rtp, dimension: 2}
initial: {stiffness: 2, speed: 20, diffusivity: 0.3, tumble_rate: 1}
protocols: {hold: {type: quench}}
time: {end: 200, every: 0.01}
grid: {cells: 20}
particles: {count: 100}
solvers: [particles]
"""
    assert "left out" not in tumble("run", deck(held)).stderr
    with h5py.File("deck.h5") as file:
        density = file["protocols/hold/exact/density"][()]
    assert len(density) == 20001
    assert (density == density[0]).all()
