"""What the figures show."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

import harness
import tumble

pytestmark = pytest.mark.timeout(harness.TIME_OUT)

BETWEEN_WALLS = {
    "model": {"trap": {"potential": "np.exp((x – 30)/w) + np.exp(–(x + 30)/w)"}},  # noqa: RUF001
    "initial": {"w": 0.5, "speed": 20, "diffusivity": 0.3, "tumble_rate": 1},
}
HOLD = {"protocols": {"p": {"type": "quench"}}, "time": {"end": 0.01, "every": 0.01}}


@pytest.fixture
def movie_figure(monkeypatch):
    """The figure of a movie, at its last frame."""

    def draw(result):
        figures = []
        monkeypatch.setattr(
            tumble.figures.style, "new_figure", lambda *_: figures.append(Figure()) or figures[0]
        )
        tumble.movie(result, Path("movie.gif"))
        return figures[0]

    return draw


def assert_peak_and_floor_show(figure, density):
    panels = [axes for axes in figure.axes if axes.get_ylabel() == "density"]
    assert panels
    for axes in panels:
        to_fraction = axes.transData + axes.transAxes.inverted()
        floor, peak = (float(one) for one in (density.sel(x=0, method="nearest"), density.max()))
        assert peak > 30 * floor
        [(_, low), (_, high)] = to_fraction.transform([(0, floor), (0, peak)])
        assert 0.1 < low < high < 1


def test_a_peak_at_a_wall_shows_and_so_does_the_floor(movie_figure):
    steady = tumble.steady(BETWEEN_WALLS)
    assert_peak_and_floor_show(tumble.figure(steady), steady["steady/density"].sum("direction"))
    run = tumble.run(BETWEEN_WALLS | HOLD | {"solvers": "pde"})
    density = run["protocols/p/pde/density"].sum("direction")[0]
    assert_peak_and_floor_show(tumble.figure(run), density)
    assert_peak_and_floor_show(movie_figure(run), density)


def test_a_smooth_density_has_a_linear_axis():
    steady = tumble.steady({"initial": {"stiffness": 1, "speed": 0, "diffusivity": 1}})
    axes = tumble.figure(steady).axes[0]
    assert axes.get_yscale() == "linear"
    assert axes.get_ylim()[1] == pytest.approx(1.1 / np.sqrt(2 * np.pi), rel=1e-2)


def levels_in(figure):
    return [
        found.levels.tolist()
        for axes in figure.axes
        for found in axes.get_children()
        if isinstance(found, ContourSet)
    ]


def test_the_maps_of_both_solvers_have_one_set_of_contours(movie_figure):
    ellipse = {
        "model": {"type": "abp", "trap": {"potential": "k*(x^2 + 2*y^2)/2"}},
        "initial": {"k": 1, "speed": 0, "diffusivity": 1},
        "particles": {"count": 500},
    }
    result = tumble.run(ellipse | HOLD)
    levels = levels_in(tumble.figure(result, "maps"))
    assert len(levels) == 8
    assert levels[:4] == levels[4:]
    solved, sampled = levels_in(movie_figure(result))
    assert solved == sampled
