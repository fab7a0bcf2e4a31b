"""The cost of planning long and stiff protocols, and of stopping in the middle of it."""

import subprocess

from bench import Bench, show

STATES = """\
initial: {stiffness: 1, speed: 2, diffusivity: 1, tumble_rate: 1}
target: {speed: 1}
"""
WAVES = {
    "sine": "1 + 0.5*sin(2*pi*t/T)",
    "square": "mod(t, T) < T/2 ? 1.5 : 0.5",
    "triangle": "0.5 + 2*abs(mod(t/T, 1) - 0.5)",
    "sawtooth": "0.5 + t/T - floor(t/T)",
}


def _wave(name: str, cycles: float) -> str:
    formula = WAVES[name].replace("T", str(10 / cycles))
    return f'{{type: formula, duration: 10, stiffness: "{formula}"}}'


def _cost(bench: Bench, protocol: str, *words: str, status: int = 0) -> tuple[float, float]:
    """The seconds and the megabytes of a whole command."""
    deck, usage = bench.folder / "long.yaml", bench.folder / "kilobytes"
    deck.write_text(f"{STATES}protocols: {{p: {protocol}}}\n")
    command = ["time", "-q", "-f%M", f"-o{usage}", str(bench.build / "tumble"), *words, str(deck)]
    seconds, done = bench.time(lambda: subprocess.run(command, capture_output=True, text=True))
    if done.returncode != status:
        raise RuntimeError(f"{protocol} ended with {done.returncode}: {done.stderr}")
    return seconds, int(usage.read_text()) / 1e3


def long(bench: Bench) -> None:
    """Many relaxation times, and many cycles."""
    for name, protocol in {
        "quench": "{type: quench}",
        "polynomial": "{type: polynomial, duration: TAU}",
        "ramp": '{type: formula, duration: TAU, stiffness: "1 + 2*t/tau"}',
    }.items():
        brief, slow = (
            _cost(bench, protocol.replace("TAU", tau), "check", f"--set=time.end={tau}")[0]
            for tau in ("10", "1e6")
        )
        show(
            f"check, {name}, 1e6 relaxation times", f"{slow:.2f} s, {slow / brief:.1f}x that of 10"
        )
    for name in WAVES:
        design, _ = _cost(bench, _wave(name, 1e5), "design")
        check, megabytes = _cost(bench, _wave(name, 1e5), "check")
        show(
            f"1e5 cycles, {name}", f"design {design:.1f} s; check {check:.1f} s, {megabytes:.0f} MB"
        )
    show("refusing 1e7 cycles", f"{_cost(bench, _wave('sine', 1e7), 'check', status=2)[0]:.2f} s")
    for walltime in (1, 3, 6):
        run = (
            "run",
            "-o",
            str(bench.folder / "long.h5"),
            "--overwrite",
            f"--walltime=00:{walltime}",
        )
        seconds, _ = _cost(bench, _wave("sine", 1e5), *run, status=75)
        show(f"a run of 1e5 cycles with a walltime of {walltime} s", f"{seconds:.2f} s")
