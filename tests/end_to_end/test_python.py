"""The Python package."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import harness
import tumble
from harness import PLOT, ROOT, SMALL, STATES, command, datasets, deck
from tumble.plot import main as plot

FIXTURES = ROOT / "tests/fixtures"


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.h5")), ids=lambda path: path.stem)
def test_a_result_of_format_1_opens_whole(path):
    result = tumble.open(path)
    renamed = {
        "controls/time": "controls/control_time",
        "particles/direction": "particles/stored_direction",
    }
    for name, values in datasets(path).items():
        for old, new in renamed.items():
            name = name.replace(old, new)
        np.testing.assert_array_equal(result[name], values)


def test_a_result_has_its_labels():
    result = tumble.open(FIXTURES / "format1.h5")
    smooth = result["protocols/smooth"]
    assert smooth.attrs["duration"] == 3.4
    assert smooth["pde/density"].dims == ("time", "direction", "x")
    assert smooth["exact/mean_work"].sel(time=3.4) == pytest.approx(34.363505865)
    right = smooth["pde/density"].sel(time=0, direction=+1)
    assert right.weighted(right.x > 0).sum() > right.weighted(right.x < 0).sum()
    assert (
        "position"
        not in tumble.open(FIXTURES / "format1.h5", stored=False)["protocols/smooth/particles"]
    )


def test_other_files_are_refused_with_a_reason():
    Path("text.h5").write_text("no")
    shutil.copy(FIXTURES / "format1.h5", "later.h5")
    with h5py.File("later.h5", "r+") as file:
        file.attrs["format_version"] = 2
    for path, reason in [
        ("text.h5", "not a readable HDF5 file"),
        ("later.h5", "later tumble"),
        (FIXTURES / "format1_stopped.h5.checkpoint", "--resume"),
        (FIXTURES / "format1_stopped.h5.partial", "not a finished result"),
    ]:
        with pytest.raises(tumble.ResultError, match=reason):
            tumble.open(path)
    assert "no such file" in command(PLOT, "absent.h5", status=2).stderr
    assert "mean '--figure'" in command(PLOT, "absent.h5", "--fgure=arrival", status=2).stderr
    assert plot([str(FIXTURES / "format1.h5"), "-o", "picture.h5"]) == 2


def test_names_from_a_deck_stay_text():
    names = [r"$\nosuch{$", "_hidden", "=1+1", "time", "controls", "été"]
    protocols = "".join(f"  '{name}': {{type: quench}}\n" for name in names)
    harness.tumble(
        "run", deck(f"{STATES}protocols:\n{protocols}solvers: pde\ntime: {{end: 1, every: 0.5}}\n")
    )
    names[3] = "time_"  # the axis has the name
    assert list(tumble.open("deck.h5")["protocols"].children) == names
    assert plot(["deck.h5", "-o", "out.svg"]) == 0
    for name in names:  # once as a title and once in the legend
        assert Path("out.svg").read_text().count(f"<!-- {name} -->") == 2
    harness.tumble("design", "deck.yaml", "--protocol", "=1+1", "-o", "k.csv")
    assert "=" not in Path("k.csv").read_text()


@pytest.mark.parametrize(
    "change", ["solvers=particles", "particles.work=false", "particles.count=1", "time.end=0.1"]
)
def test_runs_with_parts_missing_are_drawn(change):
    harness.tumble("run", deck(), "--set", change)
    for figure in ("overview", "arrival"):
        assert plot(["deck.h5", "--figure", figure, "-o", "out.pdf"]) == 0
        assert Path("out.pdf").read_bytes().startswith(b"%PDF")


def test_steady_states_and_cases_of_sweeps_are_drawn():
    harness.tumble("steady", deck(), "--set", "initial.diffusivity=0", "-o", "steady.h5")
    assert plot(["steady.h5"]) == 0
    assert plot(["steady.h5", "--figure", "controls"]) == 2
    harness.tumble("run", deck(SMALL + "sweep: {target.speed: [1, 50], particles.seed: [1, 2]}\n"))
    assert plot(["deck.h5"]) == 0
    assert plot(["deck.h5", "--case", "1"]) == 0
    assert plot(["deck.h5", "--case", "2"]) == 2
