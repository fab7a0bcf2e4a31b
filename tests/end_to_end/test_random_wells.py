"""Seeded potentials with wells of 1 to 120 kT at random places and widths, against quadrature and a
solver on a wide fixed mesh. TUMBLE_RANDOM_DECKS sets about how many there are."""

import os

import numpy as np
import pytest
from scipy.special import exprel

from harness import attributes, datasets, deck, tumble

COUNT = int(os.environ.get("TUMBLE_RANDOM_DECKS", "35")) // 4
WALL = 12  # the wells lie within this distance, and the wall is (r/WALL)^8


class Wells:
    def __init__(self, rng, axes, narrowest, radius=WALL):
        count = rng.integers(2, 5)
        # Half of the cases have nearly equal depths, so that several wells hold particles.
        self.depths = rng.uniform(1, 120, count)
        if rng.random() < 0.5:
            self.depths = np.clip(self.depths[0] + rng.uniform(-6, 6, count), 1, 120)
        self.places = rng.uniform(-radius, radius, (count, axes))
        self.widths = narrowest * 10 ** rng.uniform(0, 1, count)

    def formula(self, names):
        def term(depth, place, width):
            square = " + ".join(f"({n} - ({c:.17g}))^2" for n, c in zip(names, place, strict=True))
            return f" - {depth:.17g}*exp(-({square})/{2 * width**2:.17g})"

        return f"(r/{WALL})^8" + "".join(map(term, self.depths, self.places, self.widths))

    def energy(self, *axes):
        energy = (sum(x**2 for x in axes) / WALL**2) ** 4
        for depth, place, width in zip(self.depths, self.places, self.widths, strict=True):
            square = sum((x - c) ** 2 for x, c in zip(axes, place, strict=True))
            energy = energy - depth * np.exp(-square / (2 * width**2))
        return energy


def moments(weights, *axes):
    means = [float((weights * x).sum() / weights.sum()) for x in axes]
    squares = sum((x - mean) ** 2 for x, mean in zip(axes, means, strict=True))
    return np.array([*means, (weights * squares).sum() / weights.sum()])


def boltzmann(energy):
    return np.exp(energy.min() - energy)


def swimmers_on_a_mesh(wells, speed, tumble_rate, cells):
    """The steady state of the Scharfetter-Gummel scheme, at D = 1. The cells are eliminated as by
    Grassmann, Taksar and Heyman, with no subtraction, so no barrier is too high for it."""
    x, spacing = np.linspace(-2.2 * WALL, 2.2 * WALL, cells + 1, retstep=True)
    rises = [np.diff(wells.energy(x)) - sign * speed * spacing for sign in (1, -1)]
    rates = np.array([1 / exprel(side * rise) for side in (1, -1) for rise in rises]) / spacing**2
    to_minus = to_plus = tumble_rate / 2
    steps = []
    for up_plus, up_minus, down_plus, down_minus in rates.T.tolist():
        det = up_plus * up_minus + up_plus * to_plus + to_minus * up_minus
        plus, minus = down_plus / det, down_minus / det
        steps.append(
            (
                (up_minus + to_plus) * plus,
                to_plus * minus,
                to_minus * plus,
                (up_plus + to_minus) * minus,
            )
        )
        to_minus = tumble_rate / 2 + plus * to_minus * up_minus
        to_plus = tumble_rate / 2 + minus * to_plus * up_plus
    plus, minus = to_plus / (to_plus + to_minus), to_minus / (to_plus + to_minus)
    ratios = [1.0]
    for a, b, c, d in reversed(steps):
        plus, minus = a * plus + b * minus, c * plus + d * minus
        ratios.append(plus + minus)
        plus, minus = plus / ratios[-1], minus / ratios[-1]
    return moments(boltzmann(-np.cumsum(np.log(ratios))[::-1]), x)


def run(model, state):
    done = tumble(
        "run",
        deck(f"""\
model: {{{model}}}
initial: {{diffusivity: 1, {state}}}
protocols: {{p: {{type: quench}}}}
time: {{end: 0.001, every: 0.001}}
particles: {{count: 2000}}
"""),
    )
    found = datasets("deck.h5", "p/pde/")
    pde = [*found["protocols/p/pde/mean_position"][0], found["protocols/p/pde/variance"][0]]
    return done, np.array(pde)


def expect_near(found, right, tolerance):
    """Within so much of the spread. A well whose share is below 1e-8 is within the PDE's error."""
    lost = 1e-8 * 2 * WALL
    np.testing.assert_allclose(found[:-1], right[:-1], 0, tolerance * right[-1] ** 0.5 + lost)
    np.testing.assert_allclose(found[-1], right[-1], tolerance, lost * 2 * WALL)


def expect_no_doubt(done):
    assert "warning" not in done.stderr
    assert "agree" in done.stdout
    assert "doubt" not in attributes("deck.h5", "protocols/p/validation")


@pytest.mark.parametrize("seed", range(COUNT))
def test_particles_at_rest_on_a_line(seed):
    wells = Wells(np.random.default_rng([1, seed]), 1, 0.2)
    swimmer = ("rtp", "aoup")[seed % 2]
    state = "speed: 0" + (", persistence_time: 1" if swimmer == "aoup" else "")
    done, found = run(
        f'type: {swimmer}, dimension: 1, trap: {{potential: "{wells.formula("x")}"}}', state
    )
    x = np.linspace(-2 * WALL, 2 * WALL, 20_000)
    expect_near(found, moments(boltzmann(wells.energy(x)), x), 1e-4)
    expect_no_doubt(done)


@pytest.mark.parametrize("seed", range(COUNT // 2))
def test_particles_at_rest_in_rings_and_shells(seed):
    wells = Wells(np.random.default_rng([2, seed]), 1, 0.2)
    wells.places = abs(wells.places)
    dimension = 2 + seed % 2
    model = f'type: abp, dimension: {dimension}, trap: {{potential: "{wells.formula("r")}"}}'
    done, found = run(model, "speed: 0")
    r = (np.arange(100_000) + 0.5) * 2 * WALL / 100_000
    weights = boltzmann(wells.energy(r)) * r ** (dimension - 1)
    assert found[-1] == pytest.approx((weights * r**2).sum() / weights.sum(), rel=1e-4)
    expect_no_doubt(done)


@pytest.mark.parametrize("seed", range(COUNT // 2))
def test_particles_at_rest_in_the_plane(seed):
    wells = Wells(np.random.default_rng([3, seed]), 2, 0.5, radius=6)
    done, found = run(f'type: abp, trap: {{potential: "{wells.formula("xy")}"}}', "speed: 0")
    along = np.linspace(-1.6 * WALL, 1.6 * WALL, 1200)
    x, y = along[:, None], along[None, :]
    expect_near(found, moments(boltzmann(wells.energy(x, y)), x, y), 1e-4)
    expect_no_doubt(done)


@pytest.mark.parametrize("seed", range(COUNT))
def test_swimmers_on_a_line(seed):
    rng = np.random.default_rng([4, seed])
    wells = Wells(rng, 1, 0.3)
    speed, tumble_rate = rng.uniform(0.5, 8), 10 ** rng.uniform(-0.5, 1.5)
    done, found = run(
        f'trap: {{potential: "{wells.formula("x")}"}}',
        f"speed: {speed}, tumble_rate: {tumble_rate}",
    )
    # Richardson extrapolation, as the scheme has the order two.
    coarse, fine = (swimmers_on_a_mesh(wells, speed, tumble_rate, n) for n in (20_000, 40_000))
    expect_near(found, (4 * fine - coarse) / 3, 1e-3)
    expect_no_doubt(done)
