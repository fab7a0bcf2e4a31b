"""What clusters have and a laptop has not: network file systems, and other builds of libraries."""

import os
from pathlib import Path

import pytest

from harness import (
    AT_ONCE,
    PLOT,
    ROOT,
    assert_identical,
    command,
    datasets,
    deck,
    files,
    kill,
    settings,
    start,
    tumble,
    wait_for,
)

# Preloaded, it answers as NFS and Lustre may: no room is reserved, and no lock is given.
NETWORK_FILE_SYSTEM = """\
#include <errno.h>
int fallocate(void) { errno = EOPNOTSUPP; return -1; }
int fallocate64(void) { errno = EOPNOTSUPP; return -1; }
int flock(void) { errno = LOCK_ERROR; return -1; }
"""


def on_a_network(lock_error=37):
    Path("nfs.c").write_text(NETWORK_FILE_SYSTEM)
    command("cc", "-shared", "-fPIC", f"-DLOCK_ERROR={lock_error}", "nfs.c", "-o", "nfs.so")
    return os.environ | {"LD_PRELOAD": str(Path("nfs.so").resolve())}


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("store", [0, 20000])
def test_the_room_for_the_result_is_held_while_the_run_goes_on(network, store):
    sizes = settings(
        particles__store=store, particles__count=20000, grid__cells=20000, solvers="particles"
    )
    tumble("run", deck(), *sizes, "-o", "whole.h5")
    endless = settings(particles__dt=1e-5, output__checkpoint_every=0.01)
    process = start("run", deck(), *sizes, *endless, env=on_a_network() if network else None)
    wait_for("deck.h5.checkpoint", process)
    held = 512 * Path("deck.h5.partial").stat().st_blocks
    kill(process)
    assert held >= Path("whole.h5").stat().st_size


def test_reserved_room_spoils_no_stored_particle_and_is_given_back():
    job = ("run", deck(), *settings(particles__store=2000, solvers="particles"), "--resume")
    tumble(*job, "-o", "local.h5")
    network = on_a_network()
    tumble(*job, "--walltime", "00:00.001", env=network, status=75)
    tumble(*job, env=network)
    assert_identical("local.h5", "deck.h5")
    assert Path("deck.h5").stat().st_size == pytest.approx(
        Path("local.h5").stat().st_size, abs=2000
    )


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_run_finishes_where_mpi_locks_whole_files_and_still_excludes_another(ranks):
    as_on_nfs = os.environ | {"OMPI_MCA_fs_ufs_lock_algorithm": "2"}
    job = ("run", deck(), *settings(particles__store=600, solvers="particles"), "--overwrite")
    endless = settings(particles__count=1e14, output__checkpoint_every=0.01)
    first = start(*job, *endless, env=as_on_nfs, ranks=ranks)
    try:
        wait_for("deck.h5.checkpoint", first)  # so it has stored some particles
        assert "another run is writing" in tumble(*job, env=as_on_nfs, status=2).stderr
        assert Path("deck.h5.runlock").exists()
    finally:
        kill(first)
    tumble(*job, env=as_on_nfs, ranks=ranks)
    assert files() == ["deck.h5", "deck.yaml"]


@pytest.mark.parametrize("path", ["d" * 200 + "/" + "r" * 100, "é" * 126], ids=["path", "name"])
def test_a_result_with_a_long_path_stops_and_resumes(path):
    result = Path(f"{path}.h5")
    result.parent.mkdir(exist_ok=True)
    job = ("run", deck(), *settings(particles__store=600, solvers="particles"), "--resume")
    tumble(*job, "-o", result, *AT_ONCE, status=75)
    assert "resuming" in tumble(*job, "-o", result, ranks=2).stderr
    assert datasets(result)["protocols/smooth/particles/position"].all()
    assert set(os.listdir(result.parent)) - {"deck.yaml"} == {result.name}


@pytest.mark.parametrize("lock_error", [37, 524])
def test_a_result_is_drawn_where_locks_fail(lock_error):
    command(PLOT, ROOT / "tests/fixtures/format1.h5", env=on_a_network(lock_error))
    assert Path("format1.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("parallel", [True, False])
def test_hdf5_2_is_judged_by_its_header(parallel):
    # As version 2 describes itself, with no HDF5_ENABLE_PARALLEL.
    Path("hdf5/include").mkdir(parents=True)
    Path("hdf5/include/H5pubconf.h").write_text("#define H5_HAVE_PARALLEL 1\n" * parallel)
    Path("hdf5/hdf5-config-version.cmake").write_text(
        "set(PACKAGE_VERSION 2.0.0)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n"
    )
    Path("hdf5/hdf5-config.cmake").write_text(f"""\
set(HDF5_PROVIDES_PARALLEL {parallel})
set(HDF5_INCLUDE_DIR ${{CMAKE_CURRENT_LIST_DIR}}/include)
foreach(name hdf5 hdf5_hl)
  add_library(${{name}}-shared SHARED IMPORTED)
  set_target_properties(${{name}}-shared PROPERTIES IMPORTED_LOCATION ${{CMAKE_CURRENT_LIST_FILE}})
endforeach()
""")
    place = f"-DHDF5_DIR={Path('hdf5').resolve()}"
    done = command("cmake", "-S", ROOT, "-B", "built", place, status=0 if parallel else 1)
    assert 'version "2.0.0"' in done.stdout
    assert ("serial" in done.stderr) != parallel
