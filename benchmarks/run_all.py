"""Builds iluff and runs the drivers in turn, keeping a copy of each one's Markdown."""

import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

from harness import arguments, markdown, places

# Each driver, with the arguments that make it small.
DRIVERS = {
    "paper_tables": "fs_183_1 fs_183_6",
    "paper_figure": "convdiff3d:12x12x12",
    "paper_costs": "convdiff3d:20x20x20 --repeats 1",
    "dense_rows": "1000 --repeats 1",
    "collection": "494_bus impcol_a young1c --repeats 1",
    "applications": "grid --repeats 1",
    "direct": "scatter",
    "accuracy": "--only collection",
    "laplacians": "1000 4000 --repeats 1",
    "large": "recirc2d:40x40 mesh3d:12x12x12",
    "threads": "convdiff3d:20x20x20 --repeats 1",
    "growth": "convdiff3d:10x10x10 convdiff3d:22x22x22 --repeats 1",
    "petsc_plugin": "--small",
}


def run(driver: str, small: bool) -> bool:
    command = [sys.executable, str(Path(__file__).with_name(f"{driver}.py"))]
    command += DRIVERS[driver].split() if small else []
    start = perf_counter()
    process = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True)
    print(process.stdout, end="", flush=True)
    if process.returncode == 0 and not small:
        places.generated(f"{driver}.md").write_text(process.stdout)
    markdown.progress(f"{driver} took {perf_counter() - start:.0f} s")
    return process.returncode == 0


def main() -> None:
    parser = arguments.parser(__doc__)
    parser.add_argument("--small", action="store_true", help="only check that the drivers work")
    small = parser.parse_args().small
    if small:
        # So that charts of tiny problems do not replace the real ones.
        os.environ["ILUFF_BENCHMARKS"] = str(places.generated("small"))
    if places.PROGRAM == places.RELEASE_BUILD:
        subprocess.run(["cargo", "build", "--release"], cwd=places.ROOT, check=True)
    if broken := [driver for driver in DRIVERS if not run(driver, small)]:
        sys.exit(f"did not finish: {', '.join(broken)}")


if __name__ == "__main__":
    main()
