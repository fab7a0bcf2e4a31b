"""Stopping, being killed, resuming, and never losing a result."""

import os
import random
import resource
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

from faults import kill_in_write
from harness import (
    AT_ONCE,
    ROOT,
    STATES,
    assert_identical,
    datasets,
    deck,
    files,
    finish,
    settings,
    start,
    tumble,
    wait_for,
    with_open_mpi,
)

LONG = (
    STATES
    + """\
protocols:
  smooth: {type: polynomial, duration: 3.4}
  quench: {type: quench}
time: {end: 4, every: 1}
particles: {count: 1e5, store: 7e4, dt: 2e-3}
output: {checkpoint_every: 0.01}
"""
)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    tumble("run", deck(LONG, folder / "deck.yaml"), "-o", folder / "deck.h5")
    return folder / "deck.h5"


def stop_with_particles_stored():
    tumble("run", deck(LONG), "--set", "solvers=particles", *AT_ONCE, status=75)
    return "run", "deck.yaml", "--set", "solvers=particles", "--resume"


@pytest.mark.parametrize(("number", "ranks"), [(signal.SIGTERM, None), (signal.SIGUSR1, 2)])
def test_a_signal_stops_the_run_and_any_ranks_resume_it(unbroken, number, ranks):
    process = start("run", deck(LONG), ranks=ranks)
    wait_for("deck.h5.checkpoint", process)
    process.send_signal(number)
    # Once MPICH's launcher has passed a signal on, it does not report the ranks' status.
    assert "--resume" in finish(process, 75 if ranks is None or with_open_mpi() else None).stdout
    assert not Path("deck.h5").exists()
    assert "resuming" in tumble("run", "deck.yaml", "--resume", ranks=3).stderr
    assert_identical(unbroken, "deck.h5")
    assert files() == ["deck.h5", "deck.yaml"]


def test_jobs_that_run_out_of_time_finish_the_work_between_them(unbroken):
    job = ("run", deck(LONG), "--resume")
    for tenths in range(1, 300):  # each is given more time, so that a slow machine finishes too
        status = tumble(*job, "--walltime", f"00:00:{tenths / 10}", status=None).returncode
        if status != 75:
            break
    assert tenths > 1
    assert status == 0
    assert_identical(unbroken, "deck.h5")
    # A stop may fall within the PDE, whose steps then differ, so it agrees to its own accuracy.
    resumed = datasets("deck.h5", "pde/")
    for name, values in datasets(unbroken, "pde/").items():
        np.testing.assert_allclose(resumed[name], values, rtol=1e-6, atol=1e-7)
    before = Path("deck.h5").read_bytes()
    assert "agree" in tumble(*job).stdout  # one job too many does no harm
    assert Path("deck.h5").read_bytes() == before


@pytest.mark.parametrize("seed", range(4))
def test_a_run_killed_at_any_moment_resumes_to_the_same_bits(unbroken, seed):
    # Only a write changes what a kill leaves behind, so the kills come in the middle of writes.
    rng = random.Random(seed)
    job = ("run", deck(LONG), "--resume")
    assert kill_in_write(".checkpoint.new", 2, *job)
    assert {"deck.h5.checkpoint", "deck.h5.checkpoint.new"} <= set(files())
    assert kill_in_write(".partial", rng.randint(1, 10), *job, ranks=rng.choice([None, 2]))
    for _ in range(4):
        file, most = rng.choice([(".checkpoint.new", 12), (".partial", 100)])
        if not kill_in_write(file, rng.randint(1, most), *job, ranks=rng.choice([None, None, 2])):
            break
        assert not Path("deck.h5").exists()
    tumble("run", "deck.yaml", "--resume")
    assert_identical(unbroken, "deck.h5")
    assert not [
        name for name in files() if name.endswith((".checkpoint", ".new", ".partial", ".runlock"))
    ]


def test_a_kill_in_the_last_write_cannot_spoil_the_stored_particles(unbroken):
    resume = stop_with_particles_stored()
    with open("deck.h5.partial", "r+b") as partial:  # as HDF5 might leave it, and worse
        partial.write(b"\xff" * 1000)
        partial.seek(0, 2)
        partial.write(b"half a dataset")
    tumble(*resume)
    assert_identical(unbroken, "deck.h5")


def test_a_checkpoint_of_another_deck_is_refused_by_name():
    resume = stop_with_particles_stored()
    before = Path("deck.h5.checkpoint").read_bytes()
    refusal = tumble(*resume, "--set", "particles.seed=2", status=2, ranks=2).stderr
    assert refusal.count("particles.seed was 1, and is now 2") == 1
    assert "was absent" in tumble(*resume, "--set", "protocols.new.type=quench", status=2).stderr
    assert "Add --resume" in tumble(*resume[:-1], status=2).stderr
    assert Path("deck.h5.checkpoint").read_bytes() == before
    tumble(*resume[:-1], *settings(particles__count=10, particles__store=0), "--overwrite")
    assert files() == ["deck.h5", "deck.yaml"]


@pytest.mark.parametrize("victim", ["deck.h5.checkpoint", "deck.h5.partial"])
def test_damage_is_refused_on_every_rank(victim):
    resume = stop_with_particles_stored()
    Path(victim).write_bytes(Path(victim).read_bytes()[:3000])
    assert tumble(*resume, status=2, ranks=3).stderr.count("damaged") == 1


def test_a_changed_table_is_another_deck():
    Path("k.csv").write_text("time,stiffness\n0,1\n1,2\n")
    job = ("run", deck(STATES + "protocols: {p: {type: table, file: k.csv}}\n"), "--resume")
    tumble(*job, *AT_ONCE, status=75)
    Path("k.csv").write_text("time,stiffness\n0,1\n1,3\n")
    assert "protocols.p.file was a table with checksum" in tumble(*job, status=2).stderr


def test_a_resume_keeps_the_optimized_design():
    best = "{type: optimized, minimize: time, tolerance: 0.05, stiffness_range: [0, 2], pieces: 4}"
    job = ("run", deck(STATES + f"protocols: {{best: {best}}}\nparticles: {{count: 1e4}}\n"))
    tumble(*job, "-o", "unbroken.h5")
    assert "designing" in tumble(*job, *AT_ONCE, status=75).stderr
    assert "designing" not in tumble(*job, "--resume").stderr
    assert_identical("unbroken.h5", "deck.h5", containing="controls/")
    assert_identical("unbroken.h5", "deck.h5")


def test_a_result_is_replaced_only_when_asked_and_only_by_a_whole_one():
    tumble("run", deck())
    before = Path("deck.h5").read_bytes()
    assert "--overwrite" in tumble("run", deck(), status=2).stderr
    refusal = tumble("run", deck(), "--resume", "--set", "time.end=2", status=2).stderr
    assert "time.end was 4, and is now 2\nAdd --overwrite" in refusal
    tumble("run", deck(), "--overwrite", "--", "-ts_max_steps", "3", status=1)
    with h5py.File("deck.h5"):
        assert "open and locked" in tumble("run", deck(), "--overwrite", status=2).stderr
    assert Path("deck.h5").read_bytes() == before
    assert (
        "the deck itself"
        in tumble("run", deck(), "-o", "deck.yaml", "--overwrite", status=2).stderr
    )
    tumble("run", deck(), "--overwrite", "--set", "time.end=2")
    assert datasets("deck.h5")["time"][-1] == 2


@pytest.mark.parametrize("path", ["no/such/folder.h5", ".", "/proc/result.h5", "r" * 256])
def test_an_unwritable_path_is_found_before_the_computing(path):
    years_of_work = settings(particles__count=1e14)
    assert path in tumble("run", deck(), *years_of_work, "-o", path, "--overwrite", status=2).stderr


def room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_write_that_fails_half_way_is_a_clear_error():
    alone = os.environ | {"UCX_TLS": "self"}  # MPICH's shared memory would meet the limit first
    for size in (5_000, 30_000, 100_000):
        refusal = tumble("steady", deck(), preexec_fn=room_for(size), env=alone, status=1).stderr
        assert "deck.h5: cannot write the result: File too large" in refusal
        assert files() == ["deck.yaml"]


def test_too_little_room_is_found_before_the_computing():
    large = settings(particles__count=1e14, particles__store=1e6)
    refusal = tumble("run", deck(), *large, preexec_fn=room_for(20_000_000), status=1).stderr
    assert "deck.h5: cannot write the result: it needs about" in refusal
    assert files() == ["deck.yaml"]


def test_a_full_disk_keeps_the_last_checkpoint(unbroken):
    resume = stop_with_particles_stored()
    Path("deck.h5.checkpoint.new").symlink_to("/dev/full")
    assert "No space left" in tumble(*resume, *AT_ONCE, status=1).stderr
    tumble(*resume)
    assert_identical(unbroken, "deck.h5")


@pytest.mark.parametrize("name", ["plane", "round", "search"])
def test_checkpoints_of_other_models_resume(name):
    for fixture in (ROOT / "tests/fixtures").glob(f"{name}*"):
        shutil.copy(fixture, ".")
    done = tumble("run", f"{name}.yaml", "-o", f"{name}_stopped.h5", "--resume", ranks=2)
    assert "resuming" in done.stderr
    old, new = datasets(f"{name}.h5"), datasets(f"{name}_stopped.h5")
    assert old.keys() <= new.keys()
    # The PDE's steps differ after a stop, and a search is good only to its 0.5%.
    tolerance = 5e-3 if name == "search" else 1e-5
    variances = (found["protocols/p/pde/variance"] for found in (old, new))
    np.testing.assert_allclose(*variances, rtol=tolerance)
    if name == "round":  # its first block was done
        path = "protocols/p/particles/position"
        np.testing.assert_array_equal(old[path], new[path])


def test_a_checkpoint_of_format_1_resumes():
    for fixture in (ROOT / "tests/fixtures").glob("format1*"):
        shutil.copy(fixture, ".")
    done = tumble("run", "format1.yaml", "-o", "format1_stopped.h5", "--resume", ranks=2)
    assert "resuming" in done.stderr
    # Particles that were done keep their bits; later versions may move the others differently.
    old, new = datasets("format1.h5", "smooth/"), datasets("format1_stopped.h5", "smooth/")
    assert old.keys() <= new.keys()
    for name in ("particles/position", "particles/work", "pde/density"):
        np.testing.assert_array_equal(
            old[f"protocols/smooth/{name}"], new[f"protocols/smooth/{name}"]
        )
    assert (new["protocols/smooth/particles/counts"].sum(axis=(1, 2)) == 2000).all()
    assert "protocols/smooth/particles/fourth_moment" not in new  # its sums were never kept


@pytest.mark.parametrize("version", [1, 2])
def test_a_checkpoint_keeps_the_sums_of_every_accumulator(version):
    for fixture in (ROOT / "tests/fixtures").glob("dragged*"):
        shutil.copy(fixture, ".")
    result = f"dragged_version{version}.h5"
    assert "resuming" in tumble("run", "dragged.yaml", "-o", result, "--resume", ranks=2).stderr
    # All particles are stored, so each mean and its error can be worked out again from them.
    found = {path.split("/")[-1]: data for path, data in datasets(result, "/particles/").items()}
    x = found["position"]
    count = x.shape[1]
    energy = ((x - np.array([[[0, 0, 0]], [[2, 0, 0]]])) ** 2).sum(axis=2) / 2
    for name, values in {
        "mean_position": x,
        "variance": ((x - x.mean(axis=1, keepdims=True)) ** 2).sum(axis=2),
        "fourth_moment": (x**2).sum(axis=2) ** 2,
        "mean_work": found["work"],
        "mean_active_work": found["active_work"],
        "mean_heat": found["work"] + found["active_work"] - (energy - energy[0]),
    }.items():
        error = values.std(axis=1, ddof=1) / np.sqrt(count)
        np.testing.assert_allclose(found[name], values.mean(axis=1), 1e-9, 1e-12, err_msg=name)
        np.testing.assert_allclose(found[f"{name}_error"], error, 1e-9, 1e-12, err_msg=name)
