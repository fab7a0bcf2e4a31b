"""Running tumble, and timing things."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar

import h5py

import problem

T = TypeVar("T")
ALL_CORES = os.sched_getaffinity(0)


@dataclass
class Run:
    seconds: float  # of the whole process, MPI's start included
    megabytes: float  # the largest resident size of any process
    timing: dict[str, float]
    output: str


@dataclass
class Bench:
    build: Path
    mpirun_flags: list[str]
    folder: Path
    repeats: int
    deck: str = problem.DECK

    @property
    def result(self) -> Path:
        return self.folder / "result.h5"

    def once(self, ranks: int = 0, flags: tuple[str, ...] = (), **settings: object) -> Run:
        """One run of the problem, with __ for the dots in its settings. A wrong answer ends all."""
        deck = self.folder / "deck.yaml"
        deck.write_text(self.deck)
        self.result.unlink(missing_ok=True)
        command = [str(self.build / "tumble"), "run", str(deck), "-o", str(self.result), "--quiet"]
        for key, value in settings.items():
            command += ["--set", f"{key.replace('__', '.')}={value}"]
        if ranks:
            command = ["mpirun", "-n", str(ranks), *self.mpirun_flags, *flags, *command]
        # A child's peak size starts from its parent's, so a small process stands between.
        usage = self.folder / "kilobytes"
        command = [
            "taskset",
            "-c",
            ",".join(map(str, ALL_CORES)),
            "time",
            "-f%M",
            f"-o{usage}",
            *command,
        ]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True)
        seconds, output = time.perf_counter() - began, done.stdout
        if done.returncode != 0:
            raise SystemExit(f"{command} ended with {done.returncode}:\n{done.stderr}{output}")
        with h5py.File(self.result) as file:
            return Run(seconds, int(usage.read_text()) / 1e3, dict(file["timing"].attrs), output)

    def read(self, dataset: str) -> problem.Array:
        """From the last run's result."""
        with h5py.File(self.result) as file:
            values: problem.Array = file[dataset][()]
        return values

    def turns(self) -> Iterator[int]:
        """The repeats, for as long as they take no more than 3 s each."""
        began = time.perf_counter()
        return takewhile(
            lambda _: time.perf_counter() - began < 3 * self.repeats, range(self.repeats)
        )

    def run(self, part: str = "", ranks: int = 0, **settings: object) -> Run:
        """The median run, by its whole time or by one part of its timing."""
        runs = [self.once(ranks, (), **settings) for _ in self.turns()]
        runs.sort(key=lambda run: run.timing[part] if part else run.seconds)
        return runs[len(runs) // 2]

    def time(self, work: Callable[[], T]) -> tuple[float, T]:
        """The median time, and the last answer."""
        times = []
        for _ in self.turns():
            began = time.perf_counter()
            answer = work()
            times.append(time.perf_counter() - began)
        return statistics.median(times), answer

    def micro(self, pattern: str) -> dict[str, dict[str, Any]]:
        """The medians of the micro-benchmarks whose names match."""
        command = [
            str(self.build / "kernel_benchmark"),
            f"--benchmark_filter={pattern}",
            f"--benchmark_repetitions={max(2 * self.repeats - 1, 2)}",
            "--benchmark_min_time=0.3",
            "--benchmark_enable_random_interleaving=true",
            "--benchmark_format=json",
        ]
        rows = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        return {r["run_name"]: r for r in rows["benchmarks"] if r.get("aggregate_name") == "median"}


def show(what: str, figure: str) -> None:
    print(f"  {what:<62} {figure}", flush=True)
