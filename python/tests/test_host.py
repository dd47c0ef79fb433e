"""Behaviour as a guest in a Python process: threads, signals and references."""

import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

import iluff
from systems import convection, right_side

# CG crosses it at one unknown an iteration.
CHAIN = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(10**6, 10**6))


@pytest.fixture(scope="module")
def large():
    return iluff.read("gallery:convdiff3d:40x40x40")


@pytest.fixture
def no_forced_switches():
    """Another thread then runs only when this one releases the GIL of its own accord."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("no_forced_switches")
def test_other_threads_run_between_iterations(large):
    ticks, seen, done = itertools.count(), [], threading.Event()

    def tick():
        while not done.wait(0.001):
            next(ticks)

    with ThreadPoolExecutor() as pool:
        pool.submit(tick)
        try:
            b = right_side(large)
            iluff.solve(large, b, precond="none", callback=lambda *_: seen.append(next(ticks)))
        finally:
            done.set()
    assert seen[-1] - seen[0] >= len(seen)


@pytest.mark.parametrize(
    "call",
    [
        lambda A: iluff.factor(A, tau=0, ordering="natural"),
        lambda _: iluff.solve(CHAIN, np.ones(CHAIN.shape[0]), precond="none", method="cg"),
    ],
    ids=["setup", "iteration"],
)
def test_ctrl_c_is_answered_inside_the_library(large, call):
    expect_interruption(lambda: call(large))


def test_ctrl_c_is_answered_inside_a_refactoring(large):
    M = iluff.factor(sparse.eye_array(large.shape[0]), tau=0, ordering="natural")
    expect_interruption(lambda: M.refactor(large))
    assert np.allclose(M @ large.diagonal(), large.diagonal())


def expect_interruption(call):
    """A signal that waited for the call to end would look the same from outside, so the handler
    notes whether it ran twice, which takes a look for signals in the middle of the call."""
    frames = []

    def handler(_, frame):
        if frames and frames[-1] == (frame, frame.f_lasti):
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt
        frames.append((frame, frame.f_lasti))
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    previous = signal.signal(signal.SIGALRM, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01)
            call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_threads_share_factors():
    A = convection(40)
    M, B = iluff.factor(A), right_side(A, 64)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(np.column_stack(list(pool.map(M.solve, B.T))), M.solve(B))


def test_no_reference_is_kept():
    A = convection()
    b = right_side(A)

    def callback(*_):
        pass

    def counts():
        return [sys.getrefcount(held) for held in (A, A.data, A.indices, b, callback)]

    before = counts()
    iluff.solve(A, b, b, callback=callback)
    iluff.factor(A).solve(b)
    with pytest.raises(ValueError):
        iluff.solve(A, b, method="cg", callback=callback)
    assert counts() == before
