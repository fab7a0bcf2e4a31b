"""Work is made slow by a named pipe, which the test feeds only when it has seen progress."""

import io
import os
import pty
import re
import select
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import tumble as package
from harness import SMALL, STATES, TIME_OUT, TUMBLE, finish, kill, start
from tumble.progress import showing_progress

READING = r"reading the deck: 0:\d\d:\d\d elapsed"


def pipe(name):
    os.mkfifo(name)
    return name


def read_until(pattern, descriptor):
    text = ""
    while not re.search(pattern, text):
        assert select.select([descriptor], [], [], TIME_OUT)[0], text
        more = os.read(descriptor, 4096).decode()
        assert more, text
        text += more
    return text


class Watched(io.StringIO):
    """A standard error that calls back at the first progress line."""

    def __init__(self, callback):
        super().__init__()
        self.callbacks = [callback]

    def write(self, text):
        if "elapsed" in text and self.callbacks:
            self.callbacks.pop()()
        return super().write(text)


def test_every_command_shows_progress_in_a_log_unless_it_is_quiet():
    quiet = start("run", pipe("quiet.yaml"), "--quiet")
    jobs = {name: start(name, pipe(f"{name}.yaml")) for name in ("check", "design", "steady")}
    jobs["run"] = start("run", pipe("run.yaml"), ranks=2)
    try:
        for name, job in jobs.items():
            shown = read_until(READING + "\n", job.stderr.fileno())
            Path(f"{name}.yaml").write_text(SMALL)
            assert "\r" not in shown + finish(job).stderr
        Path("quiet.yaml").write_text(SMALL)
        assert finish(quiet).stderr == ""
    finally:
        for job in (quiet, *jobs.values()):
            if job.poll() is None:
                kill(job)


def test_a_terminal_gets_one_line_which_is_erased_before_the_results():
    ours, theirs = pty.openpty()
    words = [TUMBLE, "design", pipe("deck.yaml")]
    with subprocess.Popen(words, stdout=theirs, stderr=theirs) as job:
        try:
            shown = read_until(READING + "(?s:.*)" + READING, ours)
            Path("deck.yaml").write_text(SMALL)
            shown += read_until("fastest +minimal_time", ours)
            assert job.wait(TIME_OUT) == 0
        finally:
            job.kill()
            os.close(ours)
            os.close(theirs)
    assert re.search("(\r[^\r\n]+ elapsed\033\\[K){2,}\r\033\\[Kprotocol ", shown)


def test_python_shows_progress_as_it_comes_and_keeps_it_out_of_errors(monkeypatch):
    table = Path(pipe("k.csv"))
    Path("deck.yaml").write_text(STATES + "protocols: {p: {type: table, file: k.csv}}\n")
    monkeypatch.setattr(sys, "stderr", Watched(lambda: table.write_text("time,stiffness\n0,x\n")))
    with pytest.raises(package.InputError) as error:
        package.run("deck.yaml")
    assert re.search(READING, sys.stderr.getvalue())
    assert "k.csv" in str(error.value)
    assert "elapsed" not in str(error.value)


def test_the_python_commands_show_progress_too(monkeypatch):
    seen = threading.Event()
    monkeypatch.setattr(sys, "stderr", Watched(seen.set))
    with showing_progress("tumble-plot"):
        assert seen.wait(TIME_OUT)
    assert re.match(r"tumble-plot: 0:\d\d:\d\d elapsed\n", sys.stderr.getvalue())
