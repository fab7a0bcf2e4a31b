"""The entry point of tools/benchmark."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from bench import ALL_CORES, Bench


def main() -> None:
    # Before JAX is imported, since it sizes its pool of threads then.
    os.sched_setaffinity(0, {max(ALL_CORES)})
    import designs
    import long_protocols
    import on_line
    import on_plane
    import own_costs
    import particles

    parts = [particles.steps, particles.abp_steps, particles.well_steps]
    parts += [particles.frames, particles.answer, on_line.pde, on_line.radial, on_plane.plane]
    parts += [designs.optimiser, own_costs.ranks, own_costs.scaling, on_plane.plane_scaling]
    parts += [own_costs.costs, own_costs.whole_runs, designs.design, long_protocols.long]
    parts += [own_costs.messages]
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
    began = time.perf_counter()
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        bench = Bench(options.build, options.mpirun_flags.split(), Path(folder), options.repeats)
        for name in options.parts or by_name:
            print(f"\n{name}: {by_name[name].__doc__}", flush=True)
            by_name[name](bench)
            print(f"  ({(time.perf_counter() - began) / 60:.1f} minutes so far)")


if __name__ == "__main__":
    main()
