"""Matrices from files."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from . import _native
from ._arrays import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """All that a file holds.

    Attributes:
        A: The matrix.
        b: The right-hand sides stored with it, of shape (n, k), or None.
        notes: What had to be inferred, such as whether triplets count from 0 or 1.
    """

    A: "sparse.csr_array[Any]"
    b: Array | None
    notes: tuple[str, ...]


def read(
    path: str | os.PathLike[str],
    *,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> "sparse.csr_array[Any]":
    """Reads a matrix in any format that the command line reads, told apart by content.

    Args:
        path: A file, "-" for standard input, or a built-in problem named "gallery:...".
        threads: As in `Options`.
        memory_limit: Bytes, or a size such as "8G"; what the system has free by default.

    Raises:
        OSError: The file cannot be opened or read.
        ValueError: It is broken or too large. The message names the cause and the place.

    >>> read("gallery:convdiff3d:4x3x2").shape
    (24, 24)
    """
    return read_problem(path, threads=threads, memory_limit=memory_limit).A


def read_problem(
    path: str | os.PathLike[str],
    *,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Problem:
    """Like `read`, but also gives the right-hand sides that the file stores."""
    A, sides, notes = _native.read(
        os.fsdecode(path), {"threads": threads, "memory_limit": memory_limit}
    )
    return Problem(A=A, b=np.column_stack(sides) if sides else None, notes=tuple(notes))
