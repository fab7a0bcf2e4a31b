"""Seeded random valid decks give no crash, hang, NaN or false alarm."""

import math
import os
import random
from pathlib import Path

import pytest

from harness import assert_finite, datasets, deck, tumble

KINDS = ["quench", "polynomial", "minimal_time", "minimal_work", "table", "formula", "optimized"]


def random_deck(seed, other_swimmers=False):
    rng = random.Random(seed)

    def decades(low, high):
        return 10 ** rng.uniform(low, high)

    kind = KINDS[seed % (len(KINDS) - other_swimmers)]
    mobility, k, length = decades(-3, 3), decades(-3, 3), decades(-2, 3)
    rate = mobility * k
    athermal = rng.random() < 0.15 and kind != "optimized"
    speed = rate * length * decades(-2, 1 if kind == "optimized" or other_swimmers else 2)
    initial = {
        "stiffness": k,
        "speed": speed,
        "diffusivity": 0 if athermal else rate * length**2,
        "tumble_rate": rate * decades(-2, 2),
    }
    model = {"mobility": mobility}
    if other_swimmers:
        model |= {"type": rng.choice(["rtp", "abp", "aoup"]), "dimension": rng.choice([2, 3])}
        turning = initial.pop("tumble_rate") ** 0.5 * rate**0.5
        if model["type"] == "aoup":
            model["dimension"] = rng.choice([1, 1, 2, 3])
            initial["persistence_time"] = 1 / turning
        else:
            names = ["tumble_rate", "rotational_diffusivity"][
                :: 1 if model["type"] == "rtp" else -1
            ]
            initial |= {name: turning * rng.uniform(0.2, 1) for name in names[: rng.choice([1, 2])]}
    ratio = decades(-1, 0.3) if other_swimmers else decades(-1.5, 1.5)
    target = {"speed": speed * ratio}
    duration = (2.2 * max(0, math.log(ratio)) + decades(-0.5, 1)) / rate
    if kind in ("quench", "table", "formula"):
        spread = 0.3 if other_swimmers else 1
        changed = rng.sample(sorted(initial), 2)
        target |= {name: initial[name] * decades(-spread, spread) for name in changed}
    stiffness_range = [k * rng.uniform(-1, 0.7), k * (1 + decades(-0.5, 1))]

    protocol = {"type": kind}
    if kind in ("polynomial", "minimal_work", "formula", "optimized"):
        protocol["duration"] = duration
    if kind in ("minimal_time", "optimized"):
        protocol["stiffness_range"] = stiffness_range
    if kind == "optimized":
        target = {"speed": speed * decades(-0.3, 0.3)}
        protocol |= {"minimize": "work", "tolerance": 1, "pieces": 4, "starts": 2}
    if kind == "formula":
        for name, value in initial.items():
            protocol[name] = f"{value} * (1 + {rng.random()} * sin({rng.uniform(1, 12)} * t / tau))"
    if kind == "table":
        times = sorted([0, duration, *2 * [duration * rng.random()], duration * rng.random()])
        rows = [[t, *(value * rng.uniform(0, 2) for value in initial.values())] for t in times]
        Path("k.csv").write_text(
            "\n".join(",".join(map(str, row)) for row in [["time", *initial], *rows])
        )
        protocol |= {"file": "k.csv", "interpolation": rng.choice(["linear", "step"])}
    if rng.random() < 0.2:
        protocol["response_time"] = decades(-3, 0) / rate

    quartic = 0
    if kind in ("quench", "table", "formula") and rng.random() < 0.4:
        quartic = decades(-2, 0.5) / (length + max(speed, target["speed"]) / rate) ** 2
    sections = {
        "model": model | {"trap": {"quartic": quartic}},
        "initial": initial,
        "target": target,
        "protocols": {"p": protocol},
        "time": {"end": 1.5 * duration, "every": duration / 7},
        "particles": {"count": int(decades(0, 4.5)), "seed": seed, "heat": seed % 3 == 0},
    }
    return "".join(f"{name}: {section}\n" for name, section in sections.items())


COUNT = int(os.environ.get("TUMBLE_RANDOM_DECKS", "35"))


@pytest.mark.parametrize(
    ("seed", "other_swimmers"),
    [*((seed, False) for seed in range(COUNT)), *((seed, True) for seed in range(COUNT // 2))],
)
def test_random_deck(seed, other_swimmers):
    done = tumble("run", deck(random_deck(seed, other_swimmers)))
    assert_finite("deck.h5")
    if other_swimmers and "the PDE is left out" in done.stderr:
        return
    found = datasets("deck.h5", "pde/")
    assert abs(found["protocols/p/pde/mass"] - 1).max() < 1e-11
    assert found["protocols/p/pde/density"].min() > -1e-9


def random_trap_deck(seed):
    """A potential of a few terms in random units, or a built-in trap that is dragged."""
    rng = random.Random(seed)
    length, energy, mobility = (10 ** rng.uniform(-6, 3) for _ in range(3))
    rate = mobility * energy / length**2
    kind, dimension = rng.choice(
        [("rtp", 1)] * 3 + [("aoup", 1), ("abp", 2), ("rtp", 3), ("aoup", 2)]
    )
    turning = rate * 10 ** rng.uniform(-0.3, 1)
    initial = {
        "speed": rate * length * rng.choice([0, 1, 1, 1]) * 10 ** rng.uniform(-1, 0.4),
        "diffusivity": rate * length**2 * 10 ** rng.uniform(-0.5, 0.2),
    }
    initial |= {
        "rtp": {"tumble_rate": turning},
        "abp": {"rotational_diffusivity": turning},
        "aoup": {"persistence_time": 1 / turning},
    }[kind]
    if seed % 4 == 0:
        trap = {"quartic": rng.choice([0, 0.3]) / length**2}
        initial |= {"stiffness": energy / length**2, "center": length * rng.uniform(-2, 2)}
    else:
        q = f"({'x' if dimension == 1 or rng.random() < 0.2 else 'r'}/{length})"
        terms = [
            f"a*({q}^2 - b)^2/3",
            f"-3*a*exp(-({q}/b)^2)",
            f"a*cos(2*b*{q})",
            f"a*log(cosh({q}/b))",
        ]
        terms += [f"a*{q}", f"-4*exp(-({q} - b)^2)", f"max(0, {q} - b)^2"] * (dimension == 1)
        wall = f"(r/{length})^{rng.choice([2, 4, 6])}*c/4"
        trap = {"potential": f"{energy}*({' + '.join(rng.sample(terms, 2))} + {wall} + 0*a*b)"}
        initial |= {name: rng.uniform(0.5, 1.5) for name in "abc"}
    target = {
        name: initial[name] * rng.uniform(0.6, 1.6) for name in rng.sample(sorted(initial), 3)
    }
    duration = 10 ** rng.uniform(-1, 0.3) / rate
    protocol = {"type": "quench"}
    if rng.random() < 0.7:
        protocol = {"type": "formula", "duration": duration}
        for name in rng.sample(sorted(initial), 3):
            wave = f"{0.6 * rng.random()} * sin({rng.uniform(1, 9)} * t / tau)"
            protocol[name] = f"{initial[name]} * (1 + {wave})"
    sections = {
        "model": {"type": kind, "dimension": dimension, "mobility": mobility, "trap": trap},
        "initial": initial,
        "target": target,
        "protocols": {"p": protocol},
        "time": {"end": 1.3 * duration, "every": duration / 3},
        "particles": {"count": int(10 ** rng.uniform(0, 4.5)), "seed": seed, "heat": seed % 3 == 0},
    }
    return "".join(f"{name}: {section}\n" for name, section in sections.items())


@pytest.mark.parametrize("seed", range(COUNT // 4))
def test_random_trap(seed):
    done = tumble("run", deck(random_trap_deck(seed)))
    assert_finite("deck.h5")
    assert "no mesh within its limits" not in done.stderr
    for mass in datasets("deck.h5", "pde/mass").values():
        assert abs(mass - 1).max() < 1e-11
