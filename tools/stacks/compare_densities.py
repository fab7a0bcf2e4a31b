"""Usage: compare_densities.py PROGRAM OTHER    The two builds' PDEs must agree on the examples."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import tumble

INPUT = Path(__file__).resolve().parents[2] / "input"
DECKS = (
    "fig2_active_to_passive",
    "fig2_passive_to_active",
    "fig3_minimal_work",
    "all_controls",
    "athermal",
    "formula",
    "quartic",
    "response_time",
    "table",
    "swimmers/active_bath",
    "traps/erasure",
)
MOST_DISTANCE = 1e-7


def probabilities(program: str, deck: str) -> dict[str, np.ndarray]:
    """For each protocol, the probability in each frame, direction and cell."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5"
        command = [program, "run", str(INPUT / f"{deck}.yaml"), "--set", "solvers=pde"]
        subprocess.run([*command, "-o", path], check=True, capture_output=True, timeout=600)
        result = tumble.open(path)
    widths = np.diff(np.asarray(result["x_edges"]))
    protocols = result["protocols"].children
    return {name: np.asarray(one["pde/density"]) * widths for name, one in protocols.items()}


def main(program: str, other: str) -> int:
    agree = True
    for deck in DECKS:
        ours, theirs = probabilities(program, deck), probabilities(other, deck)
        distance = max(np.abs(ours[name] - theirs[name]).sum(axis=(1, 2)).max() for name in ours)
        print(f"{deck}: the densities differ by up to {distance:.1e} (L1)")
        agree = agree and distance <= MOST_DISTANCE
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
