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
