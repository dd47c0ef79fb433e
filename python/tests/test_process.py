"""Behaviour as a guest in a process, each case in a fresh one: cores, memory, forks and signals."""

import os
import signal
import subprocess
import sys
from textwrap import dedent

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

# The matrix is large enough for four threads.
PRELUDE = """
import ctypes, os, resource, signal, threading, time
import numpy as np, iluff

def threads():
    return len(os.listdir("/proc/self/task"))

def cap_address_space(room):
    used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGESIZE")
    resource.setrlimit(resource.RLIMIT_AS, (used + room, used + room))

def solves(**options):
    return np.allclose(iluff.solve(A, b, **options).x, x, atol=1e-4)

A = iluff.read("gallery:convdiff3d:50x50x50", threads=1)
x = np.linspace(1, 2, A.shape[0])
b = A @ x
"""


def run(program, status=0, **variables):
    """What the program prints. It must print no error."""
    plain = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    environment = plain | {"OPENBLAS_NUM_THREADS": "1"} | variables
    command = [sys.executable, "-c", PRELUDE + dedent(program)]
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=300, check=False
    )
    assert (done.returncode, done.stderr) == (status, "")
    return done.stdout.strip()


@pytest.mark.parametrize(
    ("variables", "threads"),
    [
        ({"OMP_NUM_THREADS": "1"}, 1),
        ({"RAYON_NUM_THREADS": "3"}, 3),
        ({"OMPI_COMM_WORLD_LOCAL_SIZE": str(os.cpu_count())}, 1),
        ({"SLURM_STEP_TASKS_PER_NODE": f"1,{os.cpu_count()}(x2)", "SLURM_NODEID": "2"}, 1),
    ],
)
def test_the_environment_sets_the_threads(variables, threads):
    assert run("M = iluff.factor(A); print(threads())", **variables) == str(threads)


def test_a_new_cpu_mask_sets_the_threads():
    program = """
        iluff.factor(A)
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        print(iluff.factor(A).plan.subdomains)
    """
    assert run(program) == "1"


def test_ranks_share_the_memory():
    program = """
        whole = iluff._native.free_memory()
        os.environ["MPI_LOCALNRANKS"] = "16"
        print(whole / iluff._native.free_memory())
    """
    assert 8 < float(run(program)) < 32


def test_all_factors_share_one_pool():
    program = "kept = [iluff.factor(A, precond='none') for _ in range(30)]; print(threads())"
    assert run(program, RAYON_NUM_THREADS="2") == "2"


def test_a_forked_child_solves_on_threads_of_its_own():
    program = """
        import warnings
        warnings.simplefilter("ignore")  # Python's own, on a fork among threads
        M = iluff.factor(A, threads=2)
        z = M @ b
        if os.fork() == 0:
            print(np.array_equal(M @ b, z), threads(), solves(threads=2), flush=True)
            os._exit(0)
        os.wait()
    """
    assert run(program, RAYON_NUM_THREADS="2") == "True 2 True"


def test_a_cap_on_the_address_space_is_the_default_limit():
    limit = int(run("cap_address_space(300 << 20); print(iluff._native.free_memory())"))
    assert 290 << 20 < limit <= 300 << 20


@pytest.mark.parametrize("call", ["solves()", "solves(preset='paper', threads=2)", "steps()"])
def test_each_cap_gives_a_solution_or_an_error(call):
    program = f"""
        def steps():
            solver = iluff.Solver(A.tocsc(), precond="multilevel")
            solver.solve(b)
            solver.update(2 * A)
            return np.allclose(solver.solve(2 * b).x, x, atol=1e-4)

        for megabytes in 0, 2, 8, 24, 40, 64, 100, 160, 260, 700:
            if os.fork() == 0:
                cap_address_space(megabytes << 20)
                try:
                    print("solved" if {call} else "wrong", flush=True)
                except MemoryError:
                    print("refused", flush=True)
                except iluff.ConvergenceError as error:
                    print("refused" if "memory" in str(error) else "unclear", flush=True)
                os._exit(0)
            assert os.wait()[1] == 0
    """
    outcomes = run(program).split()
    assert (outcomes[0], outcomes[-1], set(outcomes)) == (
        "refused",
        "solved",
        {"refused", "solved"},
    )


def test_handlers_and_rand_are_untouched():
    program = """
        libc = ctypes.CDLL(None)

        def handlers():
            actions = [ctypes.create_string_buffer(256) for _ in range(2)]
            for number, action in zip((signal.SIGTERM, signal.SIGABRT), actions):
                libc.sigaction(number, None, action)
            # Past the handler and the mask's first word comes padding, and then the flags.
            return [action.raw[:16] + action.raw[136:140] for action in actions]

        signal.signal(signal.SIGTERM, print)
        signal.signal(signal.SIGABRT, print)
        libc.srand(7)
        before = handlers(), libc.rand()
        libc.srand(7)
        iluff.factor(A[:5000, :5000], preset="paper")
        print((handlers(), libc.rand()) == before)
    """
    assert run(program) == "True"


def test_sigterm_during_metis_ends_the_process_as_the_host_set_it_to():
    program = """
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGTERM)).start()
        while True:
            iluff.factor(A, preset="paper")
    """
    assert run(program, status=-signal.SIGTERM) == ""


def test_a_signal_that_the_host_blocks_later_waits_for_it():
    program = """
        M = iluff.factor(A, threads=2)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
        os.kill(os.getpid(), signal.SIGUSR1)
        print(signal.sigwait([signal.SIGUSR1]).name)
    """
    assert run(program) == "SIGUSR1"
