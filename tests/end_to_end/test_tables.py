"""Tables as instruments write them, through the deck's keys to the user's screen."""

from pathlib import Path

import pytest

from harness import assert_identical, attributes, deck, tumble

RAMP_WORK = 1.762705  # of k from 1 to 3 in the time 2, by the moment equations


def table(text, keys=""):
    Path("k.txt").write_text(text)
    return deck(f"""\
initial: {{stiffness: 1, speed: 2, diffusivity: 1, tumble_rate: 1}}
target: {{stiffness: 3}}
protocols:
  ramp: {{type: table, file: k.txt, {keys}}}
particles: {{count: 2000}}
time: {{end: 2, every: 1}}
""")


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("Gain,250\n4,1\n5,2\n6,3\n", "columns: [skip, stiffness], duration: 2", "1 line (1)"),
        ("Points,2\nT,CH3\n0,1\n2,3\n", "columns: [time, stiffness]", "2 lines (1-2)"),
        ("0\n1.0\n3.0\n", "columns: stiffness, duration: 2, skip_rows: 1", "read 2 rows"),
        ("time stiffness\n0D0 1D0\n2D0 .3D1\n", "", "stiffness 1 to 3"),
        ("time,stiffness\n-1e-16,1\n2,3\n", "", "time 0 to 2"),
        ("time,stiffness,Log\n0,1,on\n2,3,off\n", "", "column 'Log'"),
        ("time (s),stiffness\n0,1\n2,3\n", "", "warning: ramp: k.txt: the header gives time in"),
        (
            "Time (ms);Stiffness (fN/um)\n40;1000\n2040;3000\n",
            "scale: {time: 1e-3, stiffness: 1e-3}, time_origin: first",
            "time 0 to 2, stiffness 1 to 3",
        ),
    ],
)
def test_the_ramp_is_read_and_the_user_is_told_how(text, keys, said):
    done = tumble("run", table(text, keys), "--quiet")
    assert said in done.stderr
    assert "agree" in done.stdout
    assert attributes("deck.h5", "protocols/ramp")["mean_work"] == pytest.approx(RAMP_WORK)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ('stiffness\n1\n""\n3\n', "duration: 2", "k.txt:3: row 3: the row is empty"),
        ("5,1\n6,3\n", "columns: stiffness, duration: 2", "row 1: the rows are ambiguous"),
        ("time,stiffness\n0,1e6\n2,3e6\n", "", "1e6 times the deck's"),
        ("time,stiffness\n0,1\n2,3\n", "scale: {stifness: 2}", "Did you mean 'stiffness'?"),
        ("time,stiffness\n0,1\n2,3\n", "scale: {time: -1}", "scale.time: -1 is negative"),
        ("time,stiffness\n0,1\n2,3\n", "time_origin: start", "nor 'first'"),
        ("time,stiffness\n0,1\n2,3\n", "skip_rows: 1.5", "not a whole number"),
    ],
)
def test_what_is_not_certain_is_refused(text, keys, message):
    assert message in tumble("run", table(text, keys), status=2).stderr


def test_the_new_keys_survive_check_and_are_told_once_on_any_ranks():
    keys = "skip_rows: 1, time_origin: 7, scale: {stiffness: 0.5}"
    name = table("1,2\ntime,stiffness\n7,2\n9,6\n", keys)
    assert tumble("run", name, ranks=2).stderr.count("read 2 rows") == 1
    tumble("run", deck(tumble("check", name).stdout, "resolved.yaml"), "-o", "resolved.h5")
    assert_identical("deck.h5", "resolved.h5", containing="")
