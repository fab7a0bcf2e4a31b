"""Progress of tumble-plot and tumble-export, in the form and at the intervals of the program's."""

import contextlib
import datetime
import sys
import threading
import time
from collections.abc import Iterator

_FIRST_SECONDS = 1.5


def _wait_after(elapsed: float, terminal: bool) -> float:
    """A log gets its lines ever more rarely."""
    return 0.5 if terminal else min(max(elapsed / 4, 2), 300)


@contextlib.contextmanager
def showing_progress(stage: str) -> Iterator[None]:
    """A thread prints, so that a long call into a library is not silent."""
    began = time.monotonic()
    terminal = sys.stderr.isatty()
    finished = threading.Event()

    def show() -> None:
        wait = _FIRST_SECONDS
        erase = ""
        while not finished.wait(wait):
            elapsed = time.monotonic() - began
            line = f"{stage}: {datetime.timedelta(seconds=int(elapsed))} elapsed"
            print(erase + line, end="" if terminal else "\n", file=sys.stderr, flush=True)
            erase = "\r\033[K" if terminal else ""
            wait = _wait_after(elapsed, terminal)
        print(erase, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
