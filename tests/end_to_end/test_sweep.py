"""Sweeps."""

from harness import (
    AT_ONCE,
    SMALL,
    assert_identical,
    datasets,
    deck,
    files,
    kill,
    settings,
    start,
    tumble,
    wait_for,
)

SWEEP = (
    SMALL + "sweep:\n  target.speed: [1, 50, -1]\n  particles.seed: {from: 1, to: 2, count: 2}\n"
)


def test_cases_equal_single_runs_and_impossible_ones_are_recorded():
    done = tumble("run", deck(SWEEP), "--set", "particles.store=3", ranks=2)
    assert files() == ["deck.h5", "deck.yaml"]
    assert "case 2: deck.yaml:4: protocols.smooth.duration: 3.4 is too short" in done.stdout
    found = datasets("deck.h5")
    assert list(found["sweep/status"]) == [b"done"] * 2 + [b"impossible"] * 4
    assert b"negative" in found["sweep/reason"][5]
    assert list(found["sweep/parameters/target.speed"]) == [1, 1, 50, 50, -1, -1]
    assert list(found["summary/case"]) == [0, 0, 1, 1]
    assert list(found["summary/protocol"]) == [b"smooth", b"fastest"] * 2

    tumble(
        "run",
        deck(name="one.yaml"),
        *settings(target__speed=1, particles__seed=2, particles__store=3),
    )
    alone = datasets("one.h5")
    for name, values in alone.items():
        assert values.tobytes() == found[f"cases/1/{name}"].tobytes(), name
    assert found["summary/mean_work"][2] == alone["protocols/smooth/exact/mean_work"][-1]


def test_a_sweep_resumes_after_a_stop_and_a_kill_on_other_ranks():
    job = ("run", deck(SWEEP), "--set", "particles.count=1e5", "--resume")
    tumble(*job, "-o", "unbroken.h5")
    tumble(*job, *AT_ONCE, status=75, ranks=2)
    assert "another deck" in tumble(*job, "--set", "sweep.target.speed=[1]", status=2).stderr
    process = start(*job)
    wait_for("deck.h5.cases/0.h5", process)
    kill(process)
    tumble(*job, "--set", "sweep.ranks_per_case=2", ranks=3)
    assert_identical("unbroken.h5", "deck.h5")
    assert files() == ["deck.h5", "deck.yaml", "unbroken.h5"]
