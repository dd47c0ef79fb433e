"""Virtual environments, on any platform."""

import os
import venv
from pathlib import Path


def create_environment(folder: Path) -> Path:
    """Returns the folder of its programs."""
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts" if os.name == "nt" else "bin")


def program(name: str) -> str:
    return f"{name}.exe" if os.name == "nt" else name
