"""Editors, plain xarray, freud and GIF viewers."""

import json
import sys
from pathlib import Path

import freud
import gsd.hoomd
import jsonschema
import numpy as np
import pytest
import xarray as xr
import yaml
from PIL import Image, ImageSequence

import harness
import tumble
from harness import ROOT, SMALL, command, datasets, deck
from tumble.plot import main as plot
from tumble.trajectory import main as export

FIXTURES = ROOT / "tests/fixtures"
STATE = "stiffness: 1, speed: 2, diffusivity: 1"
MODELS = {
    "line": ("type: rtp", "tumble_rate: 1"),
    "radial": ("type: abp", "rotational_diffusivity: 1"),
    "plane": ("type: aoup, dimension: 2", "persistence_time: 1, center: 1"),
    "space": ("type: rtp, dimension: 3", "tumble_rate: 1"),
}


def model_deck(name, more=""):
    model, state = MODELS[name]
    return (
        f"model: {{{model}}}\ninitial: {{{STATE}, {state}}}\ntarget: {{speed: 1}}\n"
        "protocols: {p: {type: polynomial, duration: 1}}\ntime: {end: 1, every: 0.5}\n"
        f"particles: {{count: 600, store: 600}}\n{more}"
    )


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    for name in MODELS:
        harness.tumble(
            "run", deck(model_deck(name), folder / "deck.yaml"), "-o", folder / f"{name}.h5"
        )
    return folder


@pytest.fixture(scope="module")
def schema():
    found = json.loads(harness.tumble("schema").stdout)
    jsonschema.Draft7Validator.check_schema(found)
    return jsonschema.Draft7Validator(found)


def test_every_example_passes_the_schema(schema):
    paths = list((ROOT / "input").rglob("*.yaml"))
    assert len(paths) > 25
    for path in paths:
        schema.validate(yaml.safe_load(path.read_text()))
    for name in ("line", "plane"):
        schema.validate(yaml.safe_load(harness.tumble("check", deck(model_deck(name))).stdout))
    count = schema.schema["properties"]["particles"]["properties"]["count"]
    assert (count["default"], count["minimum"]) == (1_000_000, 1)
    assert "particles" in count["description"]


@pytest.mark.parametrize(
    ("change", "good"),
    [
        ("x-anchors: [1]", True),
        ("sweep: {target: {speed: [1, 2]}, initial.speed: {from: 3, to: 4, count: 2}}", True),
        ("{protocols: {p: {type: polynomial}}, sweep: {protocols.p.duration: [4]}}", True),
        ("protocols: {p: {type: polynomial}}", False),
        ("protocols: {p: {type: quench, duration: 1}}", False),
        ("protocols: {p: {type: quensh}}", False),
        ("protocols: {p: {type: minimal_time, stiffness_range: [1]}}", False),
        ("protocols: {p: {type: formula, duration: 1, sped: t}}", False),
        ("target: {sped: 1}", False),
        ("target: {stiffness: -1}", False),
        ("target: {speed: fast}", False),
        ("target: {speed: -2e-8}", False),
        ("particles: {count: 2.5}", False),
        ("solvers: [pde, exact]", False),
        ("solvers: pde", True),
        ("solvers: []", False),
        ("protocols: {}", False),
        ("tme: {end: 1}", False),
    ],
)
def test_the_schema_accepts_what_the_reader_does(schema, change, good):
    changed = yaml.safe_load(SMALL) | yaml.safe_load(change)
    assert schema.is_valid(changed) == good
    harness.tumble("check", deck(yaml.safe_dump(changed)), status=0 if good else 2)


@pytest.mark.parametrize(
    ("change", "good"),
    [
        ({"particles": {"heat": "yes", "work": "On"}}, True),  # text to an editor's YAML 1.2
        ({"particles": {"heat": "FALSE", "dt": "Auto"}}, True),
        ({"particles": {"heat": "maybe"}}, False),
        ({"particles": {"heat": 1}}, False),
        ({"model": {"type": "RTP"}, "solvers": ["PDE"]}, True),
        ({"protocols": {"p": {"type": "Quench"}}}, True),
        ({"protocols": {"p": {"type": "Quench", "duration": 1}}}, False),
    ],
)
def test_the_schema_takes_the_readers_spellings_of_words(schema, change, good):
    test_the_schema_accepts_what_the_reader_does(schema, json.dumps(change), good)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_plain_xarray_opens_every_kind_of_file(results, engine):
    harness.tumble(
        "run", deck(model_deck("line", "sweep: {target.speed: [1, 0]}")), "-o", "sweep.h5"
    )
    diagram = "phase_diagram: {kappa: [1, 2], lambda: [1], points: [{kappa: 1, lambda: 1}]}"
    harness.tumble("steady", deck(model_deck("line", diagram)), "-o", "steady.h5")
    harness.tumble("design", deck(), "--hdf5", "design.h5")
    for path in [*results.glob("*.h5"), *Path().glob("*.h5"), FIXTURES / "plane.h5"]:
        with xr.open_datatree(path, engine=engine) as tree:
            for name, values in datasets(path).items():
                group, _, dataset = name.rpartition("/")
                found = tree[f"/{group}"].to_dataset(inherit=False)[dataset]
                assert not any("phony" in dimension for dimension in found.dims), name
                np.testing.assert_array_equal(
                    found, values.astype(str) if values.dtype == object else values
                )
    with xr.open_datatree(results / "line.h5", engine=engine) as tree:
        assert tree["protocols/p/pde/density"].sel(time=1, direction=-1).dims == ("x",)
        assert tree["protocols/p/particles/direction"].dims == ("time", "particle")
        assert tree["protocols/p/controls/speed"].sel(control_time=0).max() == 2
        tumble.export(tree, "plain.gsd")
    assert gsd.hoomd.open("plain.gsd")[0].particles.N == 600


@pytest.mark.parametrize("name", MODELS)
def test_freud_reads_the_exported_particles(results, name):
    assert export([str(results / f"{name}.h5"), "-o", "out.gsd"]) == 0
    stored = tumble.open(results / f"{name}.h5")["protocols/p/particles"]
    x, e = (
        stored[column][-1].values.reshape(600, -1)
        for column in ("position", "stored_direction" if name == "line" else "orientation")
    )
    with gsd.hoomd.open("out.gsd") as trajectory:
        assert [frame.log["time"][0] for frame in trajectory] == [0, 0.5, 1]
        frame = trajectory[-1]
        assert trajectory.file.schema_version < (2, 0)  # gsd 3 and 4 refuse any later one
        assert trajectory.file.read_chunk(0, "particles/position").dtype == np.float32
    system = freud.locality.AABBQuery.from_system(frame)
    assert system.box.is2D == (name != "space")
    assert system.box.contains(system.points).all()
    bonds = system.query(system.points, {"r_max": 0.5, "exclude_ii": True}).toNeighborList()
    distances = np.linalg.norm(x[:, None] - x, axis=2)
    assert (distances < 0.4999).sum() <= len(bonds) + 600 <= (distances < 0.5001).sum()

    w, *vector = frame.particles.orientation.T
    turn = np.cross(np.transpose(vector), [1, 0, 0])
    heading = [1, 0, 0] + 2 * w[:, None] * turn + 2 * np.cross(np.transpose(vector), turn)
    unit = e / np.linalg.norm(e, axis=1, keepdims=True)
    np.testing.assert_allclose(heading[:, : e.shape[1]], unit, atol=1e-6)
    np.testing.assert_allclose(frame.particles.velocity[:, : e.shape[1]], e, atol=1e-6)
    np.testing.assert_array_equal(frame.log["particles/work"], stored["work"][-1])


def test_an_export_says_what_it_lacks(capsys):
    program = Path(sys.executable).parent / "tumble-export"
    assert "smooth, best" in command(program, FIXTURES / "format1.h5", status=2).stderr
    tumble.export(tumble.open(FIXTURES / "format1.h5"), "old.gsd", protocol="best")
    assert gsd.hoomd.open("old.gsd")[0].particles.N == 20
    harness.tumble("run", deck(), "--set", "solvers=pde")
    for arguments, cure in [
        (["--protocol", "smooth"], "particles.store"),
        (["--protocol", "smoth"], "smooth, fastest"),
        (["-o", "deck.h5"], "must end in .gsd"),
    ]:
        assert export(["deck.h5", *arguments]) == 2
        assert cure in capsys.readouterr().err
    assert harness.files() == ["deck.h5", "deck.yaml", "old.gsd"]


@pytest.mark.parametrize("name", [*MODELS, "format1", "of_the_plane"])
def test_a_movie_has_a_picture_for_each_frame(results, name):
    fixtures = {"format1": FIXTURES / "format1.h5", "of_the_plane": FIXTURES / "plane.h5"}
    path = fixtures.get(name, results / f"{name}.h5")
    assert plot([str(path), "--movie", "-o", "out.gif"]) == 0
    with Image.open("out.gif") as movie:
        pictures = [np.array(one.convert("L"), int) for one in ImageSequence.Iterator(movie)]
    assert len(pictures) == tumble.open(path)["time"].size
    below_the_clock = np.abs(pictures[-1] - pictures[0])[40:]
    assert (below_the_clock > 30).sum() > 200
    assert plot([str(path), "--movie", "-o", "out.png"]) == 2
