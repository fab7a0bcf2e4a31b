"""Each way of installing runs the main job outside the checkout."""

import os
import shutil
import sys
import tarfile
from pathlib import Path

import pytest

from harness import BUILD, ROOT, command, deck, tumble


def run_main_job(prefix):
    deck = Path(prefix) / "share/tumble/input/fig2_active_to_passive.yaml"
    done = tumble(
        "run", deck, "--set", "particles.count=1e4", program=Path(prefix) / "bin/tumble", ranks=2
    )
    assert done.stdout.count("agree") == 3


def pack(configuration, generator, ending):
    command(
        "cpack",
        "--config",
        BUILD / configuration,
        "-G",
        generator,
        "-B",
        Path("packages").resolve(),
    )
    (package,) = Path("packages").glob(f"*{ending}")
    return package


def test_cmake_install():
    command("cmake", "--install", BUILD, "--prefix", "a prefix")
    run_main_job("a prefix")
    assert os.access("a prefix/share/tumble/jobs/run.sbatch", os.X_OK)


def test_the_tarball():
    command("tar", "xf", pack("CPackConfig.cmake", "TGZ", ".tar.gz"))
    run_main_job(next(Path().glob("tumble-*")))


def test_the_debian_package():
    package = pack("CPackConfig.cmake", "DEB", ".deb")
    needs = command("dpkg-deb", "--field", package, "Depends").stdout
    assert all(name in needs for name in ("openmpi-bin", "libpetsc", "libhdf5", "libhwy"))
    command("dpkg-deb", "--extract", package, "root")
    run_main_job("root/usr")


def test_the_source_archive_is_whole_and_needs_no_git():
    archive = pack("CPackSourceConfig.cmake", "TGZ", ".tar.gz")
    with tarfile.open(archive) as members:
        assert not [name for name in members.getnames() if "/.git/" in name or "/build/" in name]
    command("tar", "xf", archive)
    source = next(Path().glob("tumble-*"))
    # These have just been built, and only the version asks git for anything.
    for part in ("CMakeLists.txt", "src", "tools/cmake", "input", "jobs", "docs"):
        command("diff", "--recursive", ROOT / part, source / part)
    command("cmake", "-S", source, "-B", "built")
    command("cmake", "--build", "built", "--target", "tumble_version")
    assert '"unknown"' in Path("built/src/version.cpp").read_text()


@pytest.mark.parametrize("form", ["wheel", "git"])
def test_the_python_package(form):
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    leftovers = shutil.ignore_patterns("build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT / "tools/python", "clone/tools/python", ignore=leftovers)
    if form == "wheel":
        command(*pip, "wheel", "--no-deps", "./clone/tools/python")
        requirement = next(Path().glob("tumble-*.whl"))
    else:
        git = (
            "git",
            "-C",
            "clone",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
        )
        for words in (["init"], ["add", "."], ["commit", "-m", "Copy the package"]):
            command(*git, *words)
        requirement = f"git+{Path('clone').resolve().as_uri()}#subdirectory=tools/python"
    command(*pip, "install", "--no-deps", "--target", "site", requirement)

    command("cmake", "--install", BUILD, "--prefix", "prefix")
    installed = os.environ | {
        "PYTHONPATH": str(Path("site").resolve()),
        "PATH": f"{Path('prefix/bin').resolve()}:{os.environ['PATH']}",
        "TUMBLE": "",
    }
    script = f"import tumble; print(tumble.__file__, tumble.design({deck()!r})['smooth'].duration)"
    assert (
        "/site/tumble/__init__.py 3.4"
        in command(sys.executable, "-c", script, env=installed).stdout
    )
    fixture = ROOT / "tests/fixtures/round.h5"
    if form == "wheel":
        command("site/bin/tumble-plot", fixture, "--figure", "arrival", env=installed)
        assert Path("round.png").read_bytes().startswith(b"\x89PNG")
    else:
        command("site/bin/tumble-export", fixture, env=installed)
        assert Path("round.gsd").stat().st_size > 0
