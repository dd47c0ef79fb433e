"""Runs the examples of the README and the manual, so that they cannot go stale.

    target/venv/bin/python .ci/manual/check.py target/debug/iluff [PAGE...]

Needs what .ci/python and .ci/c build, and Debian's octave, calculix-ccx and python3-petsc4py.
CONTRIBUTING.md says what is checked, and how to write an example.
"""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# These pages' Python is run with the package's own tests.
PYTHON_PAGES = {"python.md", "recipes.md"}
# Lines of a report that change with the plan or the clock. Only their first word must agree.
VARYING = re.compile(r"Converged |\s+(residual|error|factors|choice|time|attempt|\d+  \w)")
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]?\d+)?|-?\d+e-\d+")

# The reader is taken to have A and b, and must end up with their x.
PYTHON = """
import numpy, scipy.sparse
A = scipy.sparse.diags_array([-1.0, 4.0, -2.0], offsets=[-1, 0, 1], shape=(9, 9), format="csr")
b = numpy.arange(9.0)
{}
assert numpy.allclose(A @ x, b, atol=1e-6)
"""
MATLAB = """
A = spdiags(ones(9, 1) * [-1 4 -2], -1:1, 9, 9); b = (0:8)';
{}
assert(norm(A * x - b) < 1e-6);
"""
EIGEN = """
#include <iluff/eigen.hpp>
#include <Eigen/IterativeLinearSolvers>
#include <iostream>
int main() {{
Eigen::SparseMatrix<double> A = Eigen::MatrixXd{{{{4, -1}}, {{-2, 4}}}}.sparseView();
Eigen::VectorXd b = Eigen::VectorXd::Ones(2);
{}
}}
"""
FORTRAN = """
use iluff
use iso_c_binding
type(c_ptr) :: solver
integer(c_int64_t) :: n = 2, nnz = 3
integer(c_int) :: status, offsets(3) = [1, 3, 4], columns(3) = [1, 2, 2]
real(c_double) :: values(3) = [2, 1, 4], b(2) = [3, 4], x(2)
{}
if (any(abs(x - 1) > 1e-6)) error stop
end
"""
CAPI = ROOT / "crates/iluff-capi"
LINK = f"-I'{CAPI}/include' -L'{CAPI}/build' -Wl,-rpath,'{CAPI}/build' -liluff && ./a.out"
# The example's file, the program that it is set into, and the command that runs that.
LANGUAGES = {
    "python": ("example.py", PYTHON, f"'{sys.executable}' example.py"),
    "matlab": ("example.m", MATLAB, "octave-cli --no-history example.m"),
    "c": ("example.c", "{}", f"cc example.c {LINK}"),
    "cpp": ("example.cpp", EIGEN, f"c++ example.cpp $(pkg-config --cflags eigen3) {LINK}"),
    "fortran": ("example.f90", FORTRAN, f"gfortran '{CAPI}/include/iluff.f90' example.f90 {LINK}"),
}


def run(command: str, folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        check=False,
        cwd=folder,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=600,
    )


def agrees(shown: str, printed: str) -> bool:
    if shown.endswith(" ..."):
        return printed.startswith(shown.removesuffix("..."))
    if VARYING.match(shown):
        return shown.split()[:1] == printed.split()[:1]
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return all(math.isclose(float(a), float(b), rel_tol=1e-6) for a, b in pairs)


def session(block: str, folder: Path) -> Iterator[str]:
    """Each line that is shown must be printed, in that order."""
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        if (listing := re.fullmatch(r"cat (\S+)", command)) and not (folder / listing[1]).exists():
            (folder / listing[1]).write_text(shown)
            continue
        done = run(command, folder)
        status = 2 if "error: " in shown else 1 if "not converged: " in shown else 0
        if done.returncode != status:
            yield f"{command} exits with {done.returncode}:\n{done.stdout}"
            continue
        printed = iter(done.stdout.splitlines())
        for line in shown.splitlines():
            if line.strip() not in ("", "...") and not any(agrees(line, out) for out in printed):
                yield f"{command} does not print {line!r}, but:\n{done.stdout}"
                break


def examples(page: Path, text: str, folder: Path) -> Iterator[list[str]]:
    """The faults of each example."""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "console":
            yield list(session(block, folder))
        elif language in LANGUAGES and page.name not in PYTHON_PAGES:
            name, frame, command = LANGUAGES[language]
            (folder / name).write_text(frame.format(block))
            done = run(command, folder)
            yield [f"{block}fails:\n{done.stdout}"] if done.returncode else []
    # Commands without a prompt may be long or need files, so only their flags are tried.
    for command in re.findall(r"^    (iluff [^|>#\n]*)", text, re.MULTILINE):
        done = run(shlex.join([*command.split(), "--help"]), folder)
        yield [f"{command}is refused:\n{done.stdout}"] if done.returncode else []


def links(page: Path, text: str) -> Iterator[list[str]]:
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(text)):
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in anchors(target):
            yield [f"the link {path}#{anchor} leads nowhere"]


def prose(text: str) -> str:
    return re.sub(r"^```.*?^```", "", text, flags=re.DOTALL | re.MULTILINE)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def messages(text: str) -> Iterator[list[str]]:
    """The words that a table's first column quotes must be in the program's source."""
    source = "".join(path.read_text() for path in ROOT.glob("crates/*/src/**/*.rs"))
    source = re.sub(r"\\\n\s*", "", source)
    for cell in re.findall(r"^\| (.*?) \|", text, re.MULTILINE):
        for words in re.findall(r"`(.*?)`", cell):
            yield [] if words in source else [f"no message says {words!r}"]


def check(page: Path) -> list[list[str]]:
    text = page.read_text()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "files", folder, dirs_exist_ok=True)
        quoted = messages(text) if page.name == "trouble.md" else iter([])
        return [*examples(page, text, Path(folder)), *links(page, text), *quoted]


def main(program: str, *names: str) -> int:
    os.environ["PATH"] = f"{Path(program).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    pages = [Path(name) for name in names] or [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    outcomes = [(page, faults) for page in sorted(pages) for faults in check(page)]
    for page, faults in outcomes:
        for fault in faults:
            print(f"{page.name}: {fault}\n")
    failed = sum(bool(faults) for _, faults in outcomes)
    print(f"manual: {len(outcomes) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
