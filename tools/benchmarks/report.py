"""The entry point of tools/benchmark."""

import argparse
import os
import tempfile
from pathlib import Path

from bench import ALL_CORES, Bench


def main() -> None:
    # Before JAX is imported, since it sizes its pool of threads then.
    os.sched_setaffinity(0, {max(ALL_CORES)})
    import against_peers
    import designs
    import long_protocols
    import on_plane
    import own_costs

    parts = [against_peers.steps, against_peers.frames, against_peers.pde]
    parts += [own_costs.scaling, own_costs.costs, own_costs.swimmers, own_costs.traps]
    parts += [on_plane.plane, on_plane.plane_scaling]
    parts += [designs.design, long_protocols.long, own_costs.messages]
    by_name = {part.__name__: part for part in parts}

    parser = argparse.ArgumentParser(prog="tools/benchmark")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(by_name)} (default: all)")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--mpirun-flags", default="", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"there is no part {', '.join(unknown)}")

    models = [
        line for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line
    ]
    print(f"{models[0].partition(': ')[2] if models else 'This machine'}, {len(ALL_CORES)} cores")
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        bench = Bench(options.build, options.mpirun_flags.split(), Path(folder), options.repeats)
        for name in options.parts or by_name:
            print(f"\n{by_name[name].__doc__}", flush=True)
            by_name[name](bench)


if __name__ == "__main__":
    main()
