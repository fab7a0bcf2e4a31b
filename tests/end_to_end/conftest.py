import pytest

from harness import TUMBLE


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TUMBLE", str(TUMBLE))
    # As in mpirun.sh, for the ranks that the Python package starts.
    monkeypatch.setenv("OMPI_MCA_hwloc_base_binding_policy", "none")
    monkeypatch.setenv("OMPI_MCA_mpi_yield_when_idle", "1")
