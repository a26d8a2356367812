"""Timing several pieces of work side by side."""

import os
import platform
import statistics
import time
from importlib.util import find_spec
from typing import NamedTuple


class Line(NamedTuple):
    work: str
    measured: str
    against: str = ""
    ratio: str = ""
    target: str = ""


def one_thread():
    """For each NumPy loaded from now on, so that CPU time means what it says."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def machine():
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def seconds(*works, rounds=9, warm=True, clock=time.process_time):
    """The median time of each. They take turns, so that a change in load falls on all alike."""
    for work in works if warm else ():
        work()
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            start = clock()
            work()
            taken.append(clock() - start)
    return [statistics.median(taken) for taken in times]


def shown(duration):
    return f"{duration:.3g} s" if duration >= 0.9995 else f"{1000 * duration:.3g} ms"


def against(work, ours, peer, theirs, target, package, rounds=5):
    """How many times faster than a peer. `theirs` prepares the peer's work, and returns it."""
    if find_spec(package) is None:
        return Line(work, shown(seconds(ours)[0]), f"{package} is not installed", "", target)
    mine, other = seconds(ours, theirs(), rounds=rounds)
    return Line(work, shown(mine), f"{peer}, {shown(other)}", f"{other / mine:.3g}× faster", target)


def require(condition, complaint):
    if not condition:
        raise SystemExit(f"The two sides did not do the same work: {complaint}")
